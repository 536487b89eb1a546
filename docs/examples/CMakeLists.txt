# A project of its own, built against an installed mrcm.
cmake_minimum_required(VERSION 3.18)
project(mrcm_examples C)
find_package(mrcm REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)

add_executable(serial serial.c)
target_link_libraries(serial PRIVATE mrcm::mrcm)
add_executable(host_mpi host_mpi.c)
target_link_libraries(host_mpi PRIVATE mrcm::mrcm MPI::MPI_C)
