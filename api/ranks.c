#include "api/handle.h"
#include "cluster/include/buffon_mpi.h"
#include "cluster/mpi_executor.h"

int buffon_run_mpi(buffon_job *job, MPI_Comm ranks) {
    int started = 0;
    MPI_Initialized(&started);
    if (!started || ranks == MPI_COMM_NULL)
        return status_of(job, error_set(&job->error, STATUS_REFUSED, NOWHERE,
                                        "call MPI_Init_thread first, and give a communicator"));
    Executor *executor = mpi_executor_create(ranks, &job->error);
    if (!executor)
        return status_of(job, false);
    const int status = handle_run(job, executor);
    mpi_executor_free(executor);
    return status;
}

int buffon_run_mpi_fortran(buffon_job *job, MPI_Fint ranks) {
    return buffon_run_mpi(job, MPI_Comm_f2c(ranks));
}
