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

# Runs a test program under MPI: as any user, on more ranks than cores, and on this machine alone.
function(add_ranks_test name program ranks)
  set(settings
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    OMPI_MCA_mpi_yield_when_idle=1 OMP_WAIT_POLICY=passive OMPI_MCA_plm=isolated OMPI_MCA_pml=ob1
    OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl_tcp_if_include=lo
    OMPI_MCA_btl_vader_single_copy_mechanism=none ${ARGN})
  add_test(NAME ${name}
           COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${program}>)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${settings}" TIMEOUT 120)
endfunction()

foreach(folder kernels engine models cluster api schedulers bench cli examples docs fuzz)
  add_subdirectory(${folder})
endforeach()
