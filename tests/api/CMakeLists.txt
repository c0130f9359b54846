find_package(Threads REQUIRED)
add_cmocka_tests(buffon::buffon Threads::Threads m)
add_python_tests(BUFFON_LIBRARY=$<TARGET_FILE:buffon_library>)

# So that the compilers and linters see it; tests/install runs it.
add_executable(library_client ${PROJECT_SOURCE_DIR}/examples/library/client.c)
target_link_libraries(library_client PRIVATE buffon::buffon m)

if(BUFFON_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
  add_executable(test_api_ranks ranks.c)
  target_link_libraries(test_api_ranks PRIVATE PkgConfig::CMOCKA buffon::buffon MPI::MPI_C)
  add_ranks_test(api/ranks test_api_ranks 5 OMPI_MCA_btl=self,vader)
endif()
