# Everything that the library links, as the target mrcm_dependencies.
set(hint "cmake/setup.sh build installs what is missing")
find_package(PkgConfig REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)
find_package(OpenMP REQUIRED COMPONENTS C)
pkg_check_modules(OPENBLAS REQUIRED IMPORTED_TARGET openblas)
pkg_check_modules(HWLOC REQUIRED IMPORTED_TARGET hwloc)
pkg_check_modules(TIFF REQUIRED IMPORTED_TARGET libtiff-4)
pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
pkg_check_modules(EXPAT REQUIRED IMPORTED_TARGET expat)
pkg_check_modules(CAIRO REQUIRED IMPORTED_TARGET cairo)
find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse)
find_library(CHOLMOD_LIBRARY cholmod)
find_library(SCALAPACK_LIBRARY NAMES scalapack-openmpi scalapack)
foreach(needed CHOLMOD_INCLUDE_DIR CHOLMOD_LIBRARY SCALAPACK_LIBRARY)
  if(NOT ${needed})
    message(FATAL_ERROR "${needed} was not found: ${hint}")
  endif()
endforeach()

add_library(mrcm_dependencies INTERFACE)
target_include_directories(mrcm_dependencies SYSTEM INTERFACE ${CHOLMOD_INCLUDE_DIR})
target_link_libraries(mrcm_dependencies INTERFACE
                      PkgConfig::OPENBLAS ${CHOLMOD_LIBRARY} ${SCALAPACK_LIBRARY} MPI::MPI_C OpenMP::OpenMP_C
                      PkgConfig::HWLOC PkgConfig::TIFF PkgConfig::PNG PkgConfig::ZLIB PkgConfig::EXPAT
                      PkgConfig::CAIRO m)
