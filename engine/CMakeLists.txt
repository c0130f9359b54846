find_package(OpenMP REQUIRED COMPONENTS C)
set(HDF5_PREFER_PARALLEL OFF)
find_package(HDF5 REQUIRED COMPONENTS C)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
find_library(CSV_LIBRARY csv REQUIRED)
find_path(CSV_INCLUDE_DIR csv.h REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(buffon_engine STATIC ${sources})
target_include_directories(buffon_engine PUBLIC include PRIVATE ${CSV_INCLUDE_DIR})
target_compile_definitions(buffon_engine PRIVATE BUFFON_VERSION="${PROJECT_VERSION}")
target_link_libraries(buffon_engine
  PUBLIC buffon_kernels buffon_models
         OpenMP::OpenMP_C HDF5::HDF5 PkgConfig::YAML PkgConfig::JANSSON ${CSV_LIBRARY} m)
