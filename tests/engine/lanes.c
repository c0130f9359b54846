// Runs the job on standard input, and shows what no command does: each replication's outputs.
//   lanes FIRST COUNT
// Writes, as raw doubles: the slots, the outputs, the replications finished, and then their rows.
#include "engine/methods/plan.h"
#include "engine/tile/program.h"

#include <stdio.h>
#include <stdlib.h>

static void put(double number) {
    if (fwrite(&number, sizeof number, 1, stdout) != 1)
        abort();
}

static bool run(const Plan *plan, uint64_t first, size_t count, Error *error) {
    const size_t stride = (count / LANE_GROUP + 1) * LANE_GROUP;
    double *outputs = aligned_alloc(TILE_ALIGNMENT, plan->columns.count * stride * sizeof(double));
    Machine *machine = machine_create(plan->program, kernels_find("auto"));
    if (!outputs || !machine)
        abort();
    const Batch batch = {.key = plan->job->seed,
                         .first = first,
                         .count = count,
                         .outputs = outputs,
                         .stride = stride};
    const size_t finished = machine_run(machine, &batch, error);
    put((double)(plan->program->slot_count + plan->program->cell_count));
    put((double)plan->columns.count);
    put((double)finished);
    for (size_t i = 0; i < finished; i++)
        for (size_t k = 0; k < plan->columns.count; k++)
            put(outputs[k * stride + i]);
    machine_free(machine);
    free(outputs);
    return finished == count;
}

int main(int count, char **words) {
    static char text[1 << 24];
    if (count != 3 || !fread(text, 1, sizeof text - 1, stdin))
        abort();
    Error error = {0};
    Job *job = job_read_text("job.yaml", text, &error);
    Plan *plan = job ? plan_create(job, &error) : NULL;
    const bool done =
        plan && run(plan, strtoull(words[1], NULL, 10), strtoul(words[2], NULL, 10), &error);
    if (!done)
        (void)fputs(error.message, stderr);
    plan_free(plan);
    if (job)
        job_free(job);
    return done ? 0 : (int)error.status;
}
