add_cmocka_tests(buffon_cluster)

if(BUFFON_MPI)
  add_executable(test_cluster_ranks ranks.c)
  target_link_libraries(test_cluster_ranks PRIVATE PkgConfig::CMOCKA buffon_cluster)

  # As any user, on more ranks than cores, and without leaving this machine.
  set(local_mpi
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    OMPI_MCA_mpi_yield_when_idle=1 OMP_WAIT_POLICY=passive OMPI_MCA_plm=isolated OMPI_MCA_pml=ob1
    OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl_tcp_if_include=lo
    OMPI_MCA_btl_vader_single_copy_mechanism=none)

  function(add_ranks_test name ranks)
    add_test(NAME cluster/${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks}
                                          $<TARGET_FILE:test_cluster_ranks>)
    set_tests_properties(cluster/${name} PROPERTIES ENVIRONMENT "${local_mpi};${ARGN}" TIMEOUT 120)
  endfunction()

  add_ranks_test(shared_memory 7 OMPI_MCA_btl=self,vader)
  add_ranks_test(counter_by_messages 3 OMPI_MCA_btl=self,tcp OMPI_MCA_osc=pt2pt)
  add_ranks_test(no_counter 3 OMPI_MCA_btl=self,tcp OMPI_MCA_osc=^sm,rdma,ucx,pt2pt)
endif()

add_python_tests(OMP_WAIT_POLICY=passive)
