add_cmocka_tests(buffon_cli)

# Prefers a Python that has h5py, which one test needs.
find_program(TEST_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script ${scripts})
  get_filename_component(module ${script} NAME_WE)
  string(REPLACE "test_" "cli/" name ${module})
  add_test(NAME ${name} COMMAND ${TEST_PYTHON} -B -m unittest tests.cli.${module}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "BUFFON=$<TARGET_FILE:buffon>;BUFFON_MPI=$<BOOL:${BUFFON_MPI}>")
endforeach()
