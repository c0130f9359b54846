pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# Makes one CTest of each test_*.c below the calling folder, linked with the given libraries.
function(add_cmocka_tests)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS test_*.c)
  foreach(source ${sources})
    file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR}/tests ${source})
    string(REGEX REPLACE "test_(.*)\\.c$" "\\1" name ${path})
    string(REPLACE "/" "_" target test_${name})
    add_executable(${target} ${source})
    target_link_libraries(${target} PRIVATE PkgConfig::CMOCKA ${ARGN})
    add_test(NAME ${name} COMMAND ${target})
  endforeach()
endfunction()

# Prefers a Python that has h5py, which some tests need.
find_program(TEST_PYTHON python3 HINTS /usr/bin REQUIRED)

# Makes one CTest of each test_*.py below the calling folder, with the given NAME=VALUE settings.
function(add_python_tests)
  file(GLOB_RECURSE scripts RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS test_*.py)
  foreach(script ${scripts})
    string(REGEX REPLACE "^tests/(.*/)test_(.*)\\.py$" "\\1\\2" name ${script})
    add_test(NAME ${name} COMMAND ${TEST_PYTHON} -B -m unittest ${script}
             WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(${name} PROPERTIES
      ENVIRONMENT "BUFFON=$<TARGET_FILE:buffon>;BUFFON_MPI=$<BOOL:${BUFFON_MPI}>;${ARGN}")
  endforeach()
endfunction()

foreach(folder kernels engine models cluster schedulers bench cli examples)
  add_subdirectory(${folder})
endforeach()
