// Prints the share of the lanes that kernels work on, in a job's loops, that hold a replication.
// Usage: occupancy JOB
#include "engine/entry.h"

#include <stdio.h>
#include <stdlib.h>

enum { BLOCKS = 64 };

static bool measure(const Plan *plan, Error *error) {
    Machine *machine = machine_create(plan->program, kernels_find("auto"));
    Batch batch = {.count = MAX_TILE_LANES, .stride = MAX_TILE_LANES};
    batch.outputs =
        aligned_alloc(TILE_ALIGNMENT, plan->output_count * MAX_TILE_LANES * sizeof(double));
    bool ok = machine && batch.outputs;
    for (int block = 0; ok && block < BLOCKS; block++, batch.first += batch.count)
        ok = machine_run(machine, &batch, error) == batch.count;
    if (ok)
        printf("%.4f\n", machine_occupancy(machine));
    free(batch.outputs);
    machine_free(machine);
    return ok;
}

int main(int argc, char **argv) {
    Error error = {.message = "usage: occupancy JOB"};
    Job *job = argc == 2 ? job_read_file(argv[1], &error) : NULL;
    Plan *plan = job ? plan_create(job, &error) : NULL;
    const bool ok = plan && measure(plan, &error);
    if (!ok)
        (void)fprintf(stderr, "%s\n", error.message);
    plan_free(plan);
    job_free(job);
    return !ok;
}
