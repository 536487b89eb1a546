# hypre is a dependency of the benchmark only.
find_path(HYPRE_INCLUDE_DIR HYPRE.h PATH_SUFFIXES hypre)
find_library(HYPRE_LIBRARY HYPRE)
if(NOT HYPRE_INCLUDE_DIR OR NOT HYPRE_LIBRARY)
  message(STATUS "hypre was not found, so mrcm-bench is not built")
  return()
endif()

check_same_mpi("${HYPRE_LIBRARY}" HYPRE_Finalize problem)
if(problem)
  message(STATUS "${problem} So mrcm-bench is not built")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(mrcm-bench-worker ${sources})
target_include_directories(mrcm-bench-worker SYSTEM PRIVATE ${HYPRE_INCLUDE_DIR})
target_link_libraries(mrcm-bench-worker PRIVATE mrcm_internal ${HYPRE_LIBRARY})
configure_file(mrcm-bench.in ${PROJECT_BINARY_DIR}/mrcm-bench @ONLY)
