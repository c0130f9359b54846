// Runs a job on simulated ranks, and prints what it took as JSON.
#include "bench/simulated/simulation.h"
#include "cluster/mpi_executor.h"
#include "engine/files/result_file.h"
#include "engine/result/origin.h"
#include "engine/run/run.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    JOB = 1,
    RESULT,
    BLOCK_SECONDS,
    CHECKPOINT_EVERY,
    CHECKPOINT_SECONDS,
    TICKET_SECONDS,
    ARGUMENTS
};

typedef struct {
    const Plan *plan;
    Destination destination;
} Saving;

static void require(bool ok, const Error *error) {
    if (ok)
        return;
    (void)fprintf(stderr, "%s\n", error->message);
    MPI_Abort(MPI_COMM_WORLD, 1);
    abort();
}

static void save(void *context, Result *result) {
    Saving *saving = context;
    Error error;
    require(result_record_origin(result, saving->plan, &error) &&
                result_save(result, &saving->destination, &error),
            &error);
    simulation_spend(simulation.checkpoint_seconds);
    simulation.checkpoints++;
}

static void report(const Result *result, double seconds) {
    printf("{\"replications\": %" PRIu64 ", \"seconds\": %.9g, \"rounds\": %zu, \"writes\": %zu, "
           "\"subtrees\": %zu, \"bytes\": %zu, \"merge_seconds\": %.9g}\n",
           result->replications, seconds, simulation.rounds, simulation.checkpoints,
           simulation.most_subtrees, simulation.most_bytes, simulation.merge_seconds);
}

static void run(const Plan *plan, Executor *executor, char **argv) {
    static const atomic_int never;
    Saving saving = {plan, {.path = argv[RESULT], .replace = true}};
    const RunOptions options = {.kernels = kernels_find("auto"),
                                .threads = 1,
                                .executor = executor,
                                .context = &saving,
                                .halt = &never,
                                .checkpoint = save,
                                .checkpoint_every = strtod(argv[CHECKPOINT_EVERY], NULL)};
    Error error;
    const double started = MPI_Wtime();
    Result *result = run_plan(plan, &options, &error);
    require(result != NULL, &error);
    if (executor->rank == 0) {
        save(&saving, result);
        report(result, MPI_Wtime() - started);
    }
    result_free(result);
}

// The first rank compiles it for all, which saves only the simulator's time.
static const Plan *shared_plan(const char *path) {
    static const Plan *plan;
    if (plan)
        return plan;
    Error error;
    const Job *job = job_read_file(path, &error);
    plan = job ? plan_create(job, &error) : NULL;
    require(plan != NULL, &error);
    return plan;
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    Error error = {.message = "this is for bench/scaling.py --simulated to start"};
    require(argc == ARGUMENTS, &error);
    simulation.block_seconds = strtod(argv[BLOCK_SECONDS], NULL);
    simulation.checkpoint_seconds = strtod(argv[CHECKPOINT_SECONDS], NULL);
    simulation.ticket_seconds = strtod(argv[TICKET_SECONDS], NULL);
    const Plan *plan = shared_plan(argv[JOB]);
    Executor *executor = mpi_executor_create(MPI_COMM_WORLD, &error);
    require(executor != NULL, &error);
    run(plan, executor, argv);
    mpi_executor_free(executor);
    MPI_Finalize();
    return 0;
}
