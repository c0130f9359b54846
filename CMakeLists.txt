cmake_minimum_required(VERSION 3.18)
project(buffon VERSION 0.1.0 DESCRIPTION "Parallel Monte Carlo engine" LANGUAGES C)
string(COMPARE EQUAL "${PROJECT_SOURCE_DIR}" "${CMAKE_SOURCE_DIR}" BUFFON_IS_TOP_LEVEL)

option(BUFFON_MPI "Run over MPI ranks" ON)
option(BUFFON_TESTS "Build the tests" ${BUFFON_IS_TOP_LEVEL})
option(BUFFON_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND BUFFON_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
elseif(NOT CMAKE_BUILD_TYPE)
  add_compile_options(-O2)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_C_FLAGS_RELEASE "-O2")

# The same bits everywhere: the compiler may not fuse or reorder arithmetic, whatever flags the
# user or an enclosing project has given it.
add_compile_options(-fno-fast-math -ffp-contract=off -fno-math-errno -Wall -Wextra -Wconversion)
if(BUFFON_WERROR)
  add_compile_options(-Werror)
endif()
add_compile_definitions(_POSIX_C_SOURCE=200809L)
include_directories(${PROJECT_SOURCE_DIR})

# For tests/kernels/neon.sh, which cross-builds without the engine's libraries.
if(BUFFON_KERNELS_ONLY)
  add_subdirectory(kernels)
  add_executable(kernel_digests tests/kernels/digests.c)
  target_link_libraries(kernel_digests PRIVATE buffon_kernels)
  return()
endif()

find_package(PkgConfig REQUIRED)
include(GNUInstallDirs)

foreach(folder kernels models engine cluster api cli)
  add_subdirectory(${folder})
endforeach()
include(cmake/install.cmake)

if(BUFFON_IS_TOP_LEVEL)
  add_subdirectory(bench)
endif()

if(BUFFON_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
