add_python_tests()

file(GLOB_RECURSE jobs CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/examples
     ${PROJECT_SOURCE_DIR}/examples/*.yaml)
foreach(job ${jobs})
  string(REGEX REPLACE "\\.yaml$" "" name ${job})
  add_test(NAME examples/${name}
           COMMAND ${TEST_PYTHON} -B -m tests.examples.claims examples/${job}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(examples/${name} PROPERTIES ENVIRONMENT "BUFFON=$<TARGET_FILE:buffon>")
endforeach()
