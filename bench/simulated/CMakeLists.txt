# The engine and cluster/ on SimGrid's simulated MPI, for `bench/scaling.py --simulated`.
# smpirun loads it as a library. Its crew.c keeps the engine's from being linked.
add_library(simulated_run MODULE EXCLUDE_FROM_ALL main.c crew.c stand_ins.c
  ${PROJECT_SOURCE_DIR}/cluster/mpi_alarm.c ${PROJECT_SOURCE_DIR}/cluster/mpi_executor.c)
set_target_properties(simulated_run PROPERTIES C_VISIBILITY_PRESET default)
target_include_directories(simulated_run SYSTEM PRIVATE ${SMPI_HEADERS})
target_link_libraries(simulated_run PRIVATE buffon_engine PkgConfig::SIMGRID)
foreach(function clock_gettime forest_absorb MPI_Iallreduce MPI_Test MPI_Query_thread
                 MPI_Fetch_and_op MPI_Win_flush)
  target_link_options(simulated_run PRIVATE LINKER:--wrap=${function})
endforeach()
