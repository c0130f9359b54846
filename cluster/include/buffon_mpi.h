// Runs a job on the ranks of the caller's communicator.
#ifndef BUFFON_MPI_H
#define BUFFON_MPI_H

#include <buffon.h>
#include <mpi.h>

#ifdef __cplusplus
extern "C" {
#endif

// As buffon_run, but collective. Every rank loads the same job, and gets the same status and
// estimates. Rank 0 alone reads and writes the result file. MPI must be started with
// MPI_THREAD_SERIALIZED or more; with less, a slow rank holds up the others.
BUFFON_API int buffon_run_mpi(buffon_job *job, MPI_Comm ranks);

// The same, for Fortran's handle of a communicator.
BUFFON_API int buffon_run_mpi_fortran(buffon_job *job, MPI_Fint ranks);

#ifdef __cplusplus
}
#endif

#endif
