find_program(TEST_PYTHON python3 HINTS /usr/bin REQUIRED)

function(add_python_test name)
  add_test(NAME examples/${name} COMMAND ${TEST_PYTHON} -B -m ${ARGN}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(examples/${name} PROPERTIES ENVIRONMENT "BUFFON=$<TARGET_FILE:buffon>")
endfunction()

add_python_test(claims unittest tests.examples.test_claims)
file(GLOB_RECURSE jobs CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/examples
     ${PROJECT_SOURCE_DIR}/examples/*.yaml)
foreach(job ${jobs})
  string(REGEX REPLACE "\\.yaml$" "" name ${job})
  add_python_test(${name} tests.examples.claims examples/${job})
endforeach()
