// The linker sends calls of NAME to __wrap_NAME, and those of __real_NAME to NAME.
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*,readability-identifier-naming)
#include "bench/simulated/simulation.h"
#include "engine/statistics/forest.h"

#include <math.h>
#include <mpi.h>
#include <simgrid/actor.h>
#include <simgrid/engine.h>
#include <time.h>

Simulation simulation;

__typeof__(clock_gettime) __real_clock_gettime;
__typeof__(forest_absorb) __real_forest_absorb;
__typeof__(MPI_Fetch_and_op) __real_MPI_Fetch_and_op;
__typeof__(MPI_Win_flush) __real_MPI_Win_flush;

// SMPI charges a rank for the CPU time between its calls, which must not include other ranks'.
void simulation_spend(double seconds) {
    smpi_bench_end();
    sg_actor_sleep_for(seconds);
    smpi_bench_begin();
}

int __wrap_clock_gettime(clockid_t clock, struct timespec *now) {
    (void)clock;
    const double seconds = simgrid_get_clock();
    now->tv_sec = (time_t)seconds;
    now->tv_nsec = (long)(1e9 * (seconds - (double)now->tv_sec));
    return 0;
}

static double cpu_seconds(void) {
    struct timespec now;
    __real_clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

// Keeps account of what rank 0 gathers. The other ranks have nothing to absorb.
bool __wrap_forest_absorb(Forest *forest, const Forest *const *others, size_t count) {
    const Forest *gathered = others[0];
    if (gathered->count == 0)
        return true;
    const double started = cpu_seconds();
    const bool ok = __real_forest_absorb(forest, others, count);
    simulation.merge_seconds += cpu_seconds() - started;
    simulation.rounds++;
    if (gathered->count > simulation.most_subtrees)
        simulation.most_subtrees = gathered->count;
    simulation.most_bytes = gathered->capacity * forest_node_size(gathered);
    return ok;
}

// SMPI's own sends a message between every two ranks, where MPI libraries use a tree.
int __wrap_MPI_Iallreduce(const void *own, void *all, int count, MPI_Datatype type,
                          MPI_Op operation, MPI_Comm ranks, MPI_Request *request) {
    *request = MPI_REQUEST_NULL;
    return MPI_Allreduce(own, all, count, type, operation, ranks);
}

// The only requests that are tested come from the above.
int __wrap_MPI_Test(MPI_Request *request, int *done, MPI_Status *status) {
    (void)status;
    *done = *request == MPI_REQUEST_NULL;
    return MPI_SUCCESS;
}

// The ticket counter as a queue that serves one request at a time. It gives nearly the times of
// SMPI's own one-sided calls, which take far longer to simulate.
int __wrap_MPI_Fetch_and_op(const void *operand, void *before, MPI_Datatype type, int rank,
                            MPI_Aint place, MPI_Op operation, MPI_Win window) {
    static uint64_t counter;
    static double busy_until;
    if (simulation.ticket_seconds == 0)
        return __real_MPI_Fetch_and_op(operand, before, type, rank, place, operation, window);
    *(uint64_t *)before = counter;
    counter = *(const uint64_t *)operand + (operation == MPI_SUM ? counter : 0);
    const double now = simgrid_get_clock();
    busy_until = fmax(busy_until, now) + simulation.ticket_seconds;
    simulation_spend(busy_until - now);
    return MPI_SUCCESS;
}

int __wrap_MPI_Win_flush(int rank, MPI_Win window) {
    return simulation.ticket_seconds == 0 ? __real_MPI_Win_flush(rank, window) : MPI_SUCCESS;
}

// SMPI has no threads, but neither has a simulated rank, and the counter is off without this.
int __wrap_MPI_Query_thread(int *level) {
    *level = MPI_THREAD_SERIALIZED;
    return MPI_SUCCESS;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl*,readability-identifier-naming)
