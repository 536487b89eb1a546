# unit/ is C on cmocka, with the library's insides in reach. system/ is pytest, on the program and the Python package.
# release/ pins what has been released.
find_plain_library(CMOCKA cmocka cmocka.h cmocka)
execute_process(COMMAND ${MRCM_PYTHON} -c "import pytest, scipy" RESULT_VARIABLE no_pytest OUTPUT_QUIET ERROR_QUIET)
if(NOT TARGET mrcm_CMOCKA OR no_pytest)
  message(STATUS "cmocka, pytest or SciPy was not found, so the tests are not built")
  return()
endif()

# Open MPI 4 reads the OMPI_ settings, and version 5 also the PRTE_ one. MPICH needs none.
set(environment OMP_NUM_THREADS=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_odls_base_sigkill_timeout=0
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader PYTHONDONTWRITEBYTECODE=1
    MRCM_BUILD=${PROJECT_BINARY_DIR} PYTHONPATH=${PROJECT_BINARY_DIR}/python)

# fontconfig and OpenMP's workers keep memory until the process ends. A leak anywhere else fails a run on one rank.
if(MRCM_SANITIZE)
  list(APPEND environment MRCM_QUICK=1 LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp:print_suppressions=0)
endif()

function(add_mrcm_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600 SKIP_RETURN_CODE 77)
endfunction()

# The ranks meet many times, and each meeting costs a time slice when another test holds a core.
function(add_test_on_ranks name program)
  add_mrcm_test(${name} env ASAN_OPTIONS=detect_leaks=0 mpirun -n 3 $<TARGET_FILE:${program}>)
  set_tests_properties(${name} PROPERTIES RUN_SERIAL ON)
endfunction()

file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source IN LISTS unit_tests)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE mrcm_internal mrcm_CMOCKA)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_mrcm_test(unit.${name} ${name})
  if(name MATCHES "_on_ranks$")
    add_test_on_ranks(unit.${name}.3 ${name})
  endif()
endforeach()

find_library(SUITESPARSE_CONFIG_LIBRARY suitesparseconfig REQUIRED)
target_link_libraries(test_allocation PRIVATE ${SUITESPARSE_CONFIG_LIBRARY})
target_link_options(test_allocation PRIVATE -Wl,--wrap=posix_memalign,--wrap=free,--wrap=mmap64,--wrap=munmap)
add_test_on_ranks(unit.test_allocation.3 test_allocation)

# Without libFuzzer, the fuzz target replays the inputs that are kept beside it.
file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.c)
list(FILTER fuzz_sources EXCLUDE REGEX "/replay\\.c$")
add_executable(fuzz_replay ${fuzz_sources} fuzz/replay.c)
target_link_libraries(fuzz_replay PRIVATE mrcm_internal)
set_target_properties(fuzz_replay PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
file(GLOB kept_inputs CONFIGURE_DEPENDS fuzz/inputs/*/*)
add_mrcm_test(unit.fuzz_replay fuzz_replay ${kept_inputs})
if(CMAKE_C_FLAGS MATCHES "fuzzer-no-link")
  file(GLOB parsers CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/inputs fuzz/inputs/*)
  foreach(parser IN LISTS parsers)
    add_executable(fuzz_${parser} ${fuzz_sources})
    target_compile_definitions(fuzz_${parser} PRIVATE PARSER="${parser}")
    target_link_libraries(fuzz_${parser} PRIVATE mrcm_internal -fsanitize=fuzzer)
  endforeach()
endif()

foreach(example serial host_mpi)
  add_executable(example_${example} ${PROJECT_SOURCE_DIR}/docs/examples/${example}.c)
  target_link_libraries(example_${example} PRIVATE mrcm::mrcm MPI::MPI_C)
  set_target_properties(example_${example} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endforeach()

# It sees only the released header, and the shared library.
add_executable(release_calls release/calls.c)
target_compile_definitions(release_calls PRIVATE RELEASED_FILES="${CMAKE_CURRENT_SOURCE_DIR}/release/v1")
target_link_libraries(release_calls PRIVATE mrcm::mrcm MPI::MPI_C m)
set_target_properties(release_calls PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

file(GLOB system_tests CONFIGURE_DEPENDS system/test_*.py release/test_*.py)
foreach(source IN LISTS system_tests)
  get_filename_component(name ${source} NAME_WE)
  get_filename_component(folder ${source} DIRECTORY)
  get_filename_component(suite ${folder} NAME)
  set(launcher env)
  if(MRCM_SANITIZE AND name MATCHES "^test_(python|decks_)")
    # Python itself is not instrumented, so the sanitizer's runtime must be loaded before it.
    execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libasan.so OUTPUT_VARIABLE runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
    list(APPEND launcher "LD_PRELOAD=${runtime} libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0)
  endif()
  add_mrcm_test(${suite}.${name} ${launcher} ${MRCM_PYTHON} -m pytest -q -rs -p no:cacheprovider ${source})
endforeach()
