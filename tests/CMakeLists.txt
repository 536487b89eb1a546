# unit/ is C on cmocka, with the library's insides in reach. system/ is pytest, on the program and the Python package.
pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
execute_process(COMMAND /usr/bin/python3 -c "import pytest, scipy" RESULT_VARIABLE no_pytest OUTPUT_QUIET ERROR_QUIET)
if(NOT CMOCKA_FOUND OR no_pytest)
  message(STATUS "cmocka, pytest or SciPy was not found, so the tests are not built")
  return()
endif()

set(environment OMP_NUM_THREADS=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_odls_base_sigkill_timeout=0
    OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader PYTHONDONTWRITEBYTECODE=1
    MRCM_BUILD=${PROJECT_BINARY_DIR} PYTHONPATH=${PROJECT_BINARY_DIR}/python)

# fontconfig and OpenMP's workers keep memory until the process ends. A leak anywhere else fails a run on one rank.
if(MRCM_SANITIZE)
  list(APPEND environment MRCM_QUICK=1 LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp:print_suppressions=0)
endif()

function(add_mrcm_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600 SKIP_RETURN_CODE 77)
endfunction()

file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source IN LISTS unit_tests)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE mrcm_internal PkgConfig::CMOCKA)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_mrcm_test(unit.${name} ${name})
endforeach()

find_library(SUITESPARSE_CONFIG_LIBRARY suitesparseconfig REQUIRED)
target_link_libraries(test_allocation PRIVATE ${SUITESPARSE_CONFIG_LIBRARY})
target_link_options(test_allocation PRIVATE -Wl,--wrap=posix_memalign,--wrap=free,--wrap=mmap64,--wrap=munmap)
add_mrcm_test(unit.test_allocation_on_ranks env ASAN_OPTIONS=detect_leaks=0 mpirun -n 3 $<TARGET_FILE:test_allocation>)
# Its ranks meet thousands of times, and each meeting costs a time slice when another test holds a core.
set_tests_properties(unit.test_allocation_on_ranks PROPERTIES RUN_SERIAL ON)

# Without libFuzzer, the fuzz target replays the inputs that are kept beside it.
add_executable(fuzz_replay fuzz/target.c fuzz/replay.c)
target_link_libraries(fuzz_replay PRIVATE mrcm_internal)
set_target_properties(fuzz_replay PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
file(GLOB kept_inputs CONFIGURE_DEPENDS fuzz/inputs/*/*)
add_mrcm_test(unit.fuzz_replay fuzz_replay ${kept_inputs})
if(CMAKE_C_FLAGS MATCHES "fuzzer-no-link")
  foreach(parser npy eclipse gslib pfb text raw tiff wells)
    add_executable(fuzz_${parser} fuzz/target.c)
    target_compile_definitions(fuzz_${parser} PRIVATE PARSER="${parser}")
    target_link_libraries(fuzz_${parser} PRIVATE mrcm_internal -fsanitize=fuzzer)
  endforeach()
endif()

foreach(example serial host_mpi)
  add_executable(example_${example} ${PROJECT_SOURCE_DIR}/docs/examples/${example}.c)
  target_link_libraries(example_${example} PRIVATE mrcm::mrcm MPI::MPI_C)
  set_target_properties(example_${example} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endforeach()

file(GLOB system_tests CONFIGURE_DEPENDS system/test_*.py)
foreach(source IN LISTS system_tests)
  get_filename_component(name ${source} NAME_WE)
  set(launcher env)
  if(MRCM_SANITIZE AND name STREQUAL test_python)
    # Python itself is not instrumented, so the sanitizer's runtime must be loaded before it.
    execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libasan.so OUTPUT_VARIABLE runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
    list(APPEND launcher "LD_PRELOAD=${runtime} libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0)
  endif()
  add_mrcm_test(system.${name} ${launcher} /usr/bin/python3 -m pytest -q -rs -p no:cacheprovider ${source})
endforeach()
