cmake_minimum_required(VERSION 3.18)
file(STRINGS src/mrcm.h version_line REGEX "define MRCM_VERSION")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(mrcm VERSION ${version} LANGUAGES C DESCRIPTION "Darcy flow by the recursive Multiscale Robin Coupled Method")

option(MRCM_TESTS "Build the tests, if cmocka and pytest are there" ON)
option(MRCM_BENCH "Build mrcm-bench, if hypre is there" ON)
option(MRCM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(MRCM_WERROR "Treat warnings as errors" OFF)

include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
add_subdirectory(kernels)

file(GLOB_RECURSE library_sources RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS src/*.c topology/*.c)
list(FILTER library_sources EXCLUDE REGEX "^src/(cli|python)/")
add_library(mrcm_objects OBJECT ${library_sources})
target_include_directories(mrcm_objects PUBLIC src .)
target_link_libraries(mrcm_objects PUBLIC mrcm_dependencies)
set(all_objects $<TARGET_OBJECTS:mrcm_objects> ${kernel_objects})

# Unit tests and microbenchmarks reach inside through this archive. It is never installed.
add_library(mrcm_internal STATIC ${all_objects})
target_include_directories(mrcm_internal PUBLIC src .)
target_link_libraries(mrcm_internal PUBLIC mrcm_dependencies)

add_library(mrcm SHARED ${all_objects})
add_library(mrcm::mrcm ALIAS mrcm)
target_include_directories(mrcm INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src> $<INSTALL_INTERFACE:include>)
target_link_libraries(mrcm PRIVATE mrcm_dependencies)
target_link_options(mrcm PRIVATE -Wl,--as-needed -Wl,--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
set_target_properties(mrcm PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

file(GLOB program_sources CONFIGURE_DEPENDS src/cli/*.c)
add_executable(mrcm_program ${program_sources})
target_link_libraries(mrcm_program PRIVATE mrcm MPI::MPI_C m)
set_target_properties(mrcm_program PROPERTIES OUTPUT_NAME mrcm)

# With PYTHONPATH=build/python, "import mrcm" finds the package and this build's library.
file(GLOB python_sources CONFIGURE_DEPENDS src/python/mrcm/*.py src/python/mrcm/py.typed)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/mrcm)
foreach(source IN LISTS python_sources ITEMS ${PROJECT_BINARY_DIR}/libmrcm.so.0)
  get_filename_component(name ${source} NAME)
  file(CREATE_LINK ${source} ${PROJECT_BINARY_DIR}/python/mrcm/${name} SYMBOLIC)
endforeach()

include(cmake/Install.cmake)
if(MRCM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(MRCM_BENCH)
  add_subdirectory(bench)
endif()
