#include "cluster/fit.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

static const char *plural(int count) {
    return count == 1 ? "" : "s";
}

bool rank_fits(const Executor *executor, int threads, int offered, Error *advice) {
    const NodeLoad node = executor->node;
    const bool confined = node.cores < offered;
    const char *unbind = "start mpirun with --bind-to none";
    if (threads > executor->cores || node.ranks > node.cores)
        return error_set(advice, STATUS_OK, NOWHERE,
                         "a node has %d rank%s of %d thread%s, but rank %d has %s%d core%s; %s",
                         node.ranks, plural(node.ranks), threads, plural(threads), executor->rank,
                         node.ranks > node.cores ? "to share " : "only ",
                         node.ranks > node.cores ? node.cores : executor->cores,
                         plural(node.ranks > node.cores ? node.cores : executor->cores),
                         confined ? unbind : "fewer ranks or threads would be faster");
    if (confined && threads == executor->cores)
        return error_set(advice, STATUS_OK, NOWHERE,
                         "binding leaves %d of a node's %d cores idle; %s, or with more ranks",
                         offered - node.cores, offered, unbind);
    return true;
}

// Open MPI's ranks are children of a process that has all the job's cores on their node. Under
// srun, the cores that a step lacks may belong to another.
static int cores_offered(void) {
    if (!getenv("OMPI_COMM_WORLD_SIZE"))
        return 0;
    const char *granted = getenv("SLURM_CPUS_ON_NODE");
    const double limit =
        fmin(cores_quota(""), granted ? (double)strtol(granted, NULL, 10) : INT_MAX);
    const CoreSet launcher = cores_of_process(getppid());
    return cores_load(&launcher, 1, limit).cores;
}

bool cluster_fits(Executor *executor, int threads, Error *advice) {
    return executor_agree(executor, rank_fits(executor, threads, cores_offered(), advice), advice);
}
