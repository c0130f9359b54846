add_python_tests()

# Too slow for every run: `./quickstart test` leaves these labels out, and .ci/run has their stages.
if(BUFFON_MPI)
  set(unittest ${TEST_PYTHON} -B -m unittest)
  add_test(NAME schedulers/slurm WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
           COMMAND bash tests/schedulers/with-slurm.sh ${unittest} tests/schedulers/on_slurm.py)
  add_test(NAME schedulers/crowd WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
           COMMAND ${unittest} tests/schedulers/crowd.py)
  foreach(label slurm crowd)
    set_tests_properties(schedulers/${label} PROPERTIES
      LABELS ${label} RUN_SERIAL ON ENVIRONMENT "BUFFON=$<TARGET_FILE:buffon>")
  endforeach()
endif()
