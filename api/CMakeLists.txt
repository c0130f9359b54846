add_library(buffon_library SHARED
  handle.c results.c running.c settings.c simulators.c surroundings.c)
add_library(buffon::buffon ALIAS buffon_library)
set_target_properties(buffon_library PROPERTIES
  OUTPUT_NAME buffon EXPORT_NAME buffon VERSION ${PROJECT_VERSION} SOVERSION 1
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(buffon_library PRIVATE buffon_cluster)
target_link_options(buffon_library PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_include_directories(buffon_library PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/engine/include>)

if(BUFFON_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
  target_sources(buffon_library PRIVATE ranks.c)
  target_link_libraries(buffon_library PRIVATE MPI::MPI_C)
  target_include_directories(buffon_library PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cluster/include>)
endif()
