add_cmocka_tests(buffon_cluster)

if(BUFFON_MPI)
  add_executable(test_cluster_ranks ranks.c)
  target_link_libraries(test_cluster_ranks PRIVATE PkgConfig::CMOCKA buffon_cluster)

  add_ranks_test(cluster/shared_memory test_cluster_ranks 7 OMPI_MCA_btl=self,vader)
  add_ranks_test(cluster/counter_by_messages test_cluster_ranks 3
    OMPI_MCA_btl=self,tcp OMPI_MCA_osc=pt2pt)
  add_ranks_test(cluster/no_counter test_cluster_ranks 3
    OMPI_MCA_btl=self,tcp OMPI_MCA_osc=^sm,rdma,ucx,pt2pt)
endif()

add_python_tests(OMP_WAIT_POLICY=passive)
