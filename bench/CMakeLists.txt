# Built only on request, as the target `bench`.
add_executable(time_kernels EXCLUDE_FROM_ALL time_kernels.c)
target_link_libraries(time_kernels PRIVATE buffon_kernels)
add_executable(occupancy EXCLUDE_FROM_ALL occupancy.c)
target_link_libraries(occupancy PRIVATE buffon_engine)
add_custom_target(bench DEPENDS time_kernels occupancy)

function(add_baseline isa)
  add_executable(baseline_${isa} EXCLUDE_FROM_ALL baseline.c)
  target_compile_options(baseline_${isa} PRIVATE
    -Ofast -ffast-math -ffp-contract=fast -funroll-loops ${ARGN})
  target_link_libraries(baseline_${isa} PRIVATE mvec m)
  add_dependencies(bench baseline_${isa})
endfunction()

if(CMAKE_C_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  add_baseline(avx512 -march=skylake-avx512 -mprefer-vector-width=512)
  add_baseline(avx2 -march=haswell)
endif()

# Never built: it shows the linter the C peers, which have flags and compilers of their own.
add_library(plain_peers OBJECT EXCLUDE_FROM_ALL baseline.c peers/work.c)
target_compile_definitions(plain_peers PRIVATE BACKEND="bench/peers/plain.h")

pkg_check_modules(SIMGRID QUIET IMPORTED_TARGET simgrid)
find_path(SMPI_HEADERS smpi.h HINTS ${SIMGRID_INCLUDEDIR} PATH_SUFFIXES smpi)
if(SIMGRID_FOUND AND SMPI_HEADERS)
  add_subdirectory(simulated)
endif()
