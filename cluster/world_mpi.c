#include "cluster/mpi_executor.h"
#include "cluster/world.h"

Executor *world_join(const Launcher *launcher, Error *error) {
    int threading = MPI_THREAD_SINGLE;
    int ranks = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &threading);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (ranks == 1 && launcher->ranks > 1) {
        error_set(error, STATUS_REFUSED, NOWHERE,
                  "the launcher started %d ranks, but MPI does not connect them; use the mpirun "
                  "of the MPI that buffon was built with, or srun --mpi=pmix",
                  launcher->ranks);
        return NULL;
    }
    return mpi_executor_create(MPI_COMM_WORLD, error);
}

void world_leave(Executor *executor) {
    int started = 0;
    MPI_Initialized(&started);
    if (!started)
        return;
    MPI_Barrier(MPI_COMM_WORLD);
    mpi_executor_free(executor);
    MPI_Finalize();
}
