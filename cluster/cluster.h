// The ranks that a launcher (mpirun, mpiexec, srun) started together, or this process alone.
#pragma once

#include "engine/run/executor.h"

typedef struct {
    int rank, ranks;
    Executor *executor; // for RunOptions; NULL when this process is alone
} Cluster;

// Joins the other ranks, and touches MPI only if a launcher started some. False, with `error` set,
// if they cannot be reached; `rank` is set all the same, so that rank 0 alone can tell the user.
bool cluster_start(Cluster *cluster, Error *error);

// Every rank calls it, saying whether its own step went well. True if all did; otherwise every
// rank's `error` becomes that of the lowest rank that failed.
bool cluster_agree(const Cluster *cluster, bool ok, Error *error);

// Every rank calls it last, also after a failed start. It waits for all, so rank 0 prints and
// writes first: a launcher kills the rest as soon as one rank exits with a failure.
void cluster_finish(Cluster *cluster);
