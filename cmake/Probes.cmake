# Libraries from different installs can link, and then crash. These small programs find that out when configuring.
# They run at every configure, since a path may have changed. A cross build without an emulator only links them.
include(CheckSymbolExists)
set(probes ${CMAKE_CURRENT_LIST_DIR}/probes)

# Sets `outcome` to "" if all is well, or else to what the probe or the compiler said.
function(run_probe source libraries definitions outcome)
  set(project ${CMAKE_BINARY_DIR}/probes ${probes}/${source} LINK_LIBRARIES ${libraries} ${CMAKE_DL_LIBS}
              COMPILE_DEFINITIONS -D_GNU_SOURCE ${definitions})
  unset(probe_status CACHE)
  if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
    try_compile(probe_built ${project} OUTPUT_VARIABLE log)
    set(probe_status 0)
  else()
    try_run(probe_status probe_built ${project} COMPILE_OUTPUT_VARIABLE log RUN_OUTPUT_VARIABLE said)
  endif()
  if(NOT probe_built)
    string(REGEX MATCH "[^\n]*(error|undefined)[^\n]*" said "${log}")
    set(${outcome} "they do not build together (${said})" PARENT_SCOPE)
  elseif(NOT probe_status EQUAL 0)
    string(STRIP "${said}" said)
    set(${outcome} "${said} (exit status ${probe_status})" PARENT_SCOPE)
  else()
    set(${outcome} "" PARENT_SCOPE)
  endif()
endfunction()

function(check_cholmod target)
  run_probe(cholmod.c ${target} "" outcome)
  if(outcome)
    message(FATAL_ERROR "CHOLMOD's header and library do not belong together: ${outcome}\n"
                        "  ${CHOLMOD_INCLUDE_DIR}/cholmod.h\n  ${CHOLMOD_LIBRARY}\n"
                        "Set CHOLMOD_INCLUDE_DIR and CHOLMOD_LIBRARY to those of one install.")
  endif()
endfunction()

# Sets `problem` unless `libraries`, the first of which has `function`, were built for the MPI that was found.
function(check_same_mpi libraries function problem)
  run_probe(one_mpi.c "${libraries};MPI::MPI_C" -DFUNCTION=${function} outcome)
  list(GET libraries 0 first)
  if(outcome)
    set(${problem} "${first} does not fit the MPI of ${MPI_C_COMPILER}: ${outcome}." PARENT_SCOPE)
  endif()
endfunction()
