find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
find_path(SLEEF_INCLUDE_DIR sleef.h REQUIRED)
find_library(SLEEF_LIBRARY sleef REQUIRED)
find_file(SOBOL_TABLE boost/random/detail/sobol_table.hpp REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

add_custom_command(OUTPUT sobol_directions.c
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/tools/sobol_directions.py
          ${SOBOL_TABLE} sobol_directions.c
  DEPENDS tools/sobol_directions.py ${SOBOL_TABLE})

# These are plain loops over 32-bit words, for the compiler to vectorize and interleave.
set(point_sources points/sobol.c points/latin.c)
set_source_files_properties(${point_sources} PROPERTIES
  COMPILE_OPTIONS "-O3;$<$<C_COMPILER_ID:GNU>:-fschedule-insns;-fsched-pressure>")

file(GLOB special_sources CONFIGURE_DEPENDS special/*.c)
add_library(buffon_kernels STATIC
  kernels.c operations.c scalar_math.c sobol_directions.c ${special_sources})
target_link_libraries(buffon_kernels PUBLIC ${SLEEF_LIBRARY} m)

# Compiles the kernels over isa/${isa}.h; further arguments are compiler options.
function(add_kernel_build build isa)
  add_library(kernels_${build} OBJECT build.c ${point_sources})
  target_compile_definitions(kernels_${build} PRIVATE
    BUILD=build_${build} ISA_NAME="${isa}" ISA_HEADER="kernels/isa/${isa}.h")
  target_compile_options(kernels_${build} PRIVATE ${ARGN})
  # Instrumented, a vector build takes minutes to compile. The scalar builds of the same source
  # keep their sanitizers.
  if(NOT isa STREQUAL "scalar")
    target_compile_options(kernels_${build} PRIVATE -fno-sanitize=all)
  endif()
  target_include_directories(kernels_${build} SYSTEM PRIVATE
    ${RANDOM123_INCLUDE_DIR} ${SLEEF_INCLUDE_DIR})
  target_sources(buffon_kernels PRIVATE $<TARGET_OBJECTS:kernels_${build}>)
endfunction()

add_kernel_build(scalar scalar)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  add_kernel_build(scalar_fma scalar -mfma)
  add_kernel_build(avx2 avx2 -mavx2 -mfma)
  # Made now, so that tools which only configure can read the AVX2 build.
  execute_process(COMMAND ${Python3_EXECUTABLE} tools/pair_rows.py math/tables.h
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR} OUTPUT_VARIABLE tables)
  file(CONFIGURE OUTPUT paired_tables.h CONTENT "${tables}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS tools/pair_rows.py math/tables.h)
  target_include_directories(kernels_avx2 SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
  add_kernel_build(avx512 avx512 -mavx512f -mavx512dq -mfma -mprefer-vector-width=512)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  add_kernel_build(neon neon)
endif()
