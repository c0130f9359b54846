// The engine's executor over an MPI communicator. A failure of MPI itself aborts the job.
#pragma once

#include "engine/run/executor.h"

#include <mpi.h>

// Both are collective. NULL, with `error` set, if memory runs out.
Executor *mpi_executor_create(MPI_Comm ranks, Error *error);
void mpi_executor_free(Executor *executor);
