#include "engine/bootstrap/evaluator.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    RowFinder finder;
    Machine *machine;
} Runner;

static void destroy(void *machine) {
    Runner *runner = machine;
    if (runner)
        machine_free(runner->machine);
    free(runner);
}

static void *create(const Simulator *simulator) {
    const Evaluator *evaluator = simulator->model;
    Runner *runner = aligned_alloc(TILE_ALIGNMENT, sizeof *runner);
    if (!runner)
        return NULL;
    *runner = (Runner){{.resamplings = evaluator->resamplings, .kernels = simulator->kernels},
                       machine_create(evaluator->program, simulator->kernels)};
    if (runner->machine)
        return runner;
    destroy(runner);
    return NULL;
}

static size_t run(void *machine, const Batch *batch, Error *error) {
    Runner *runner = machine;
    Batch resampled = *batch;
    runner->finder.key = batch->key;
    resampled.rows = (RowSource){find_rows, &runner->finder};
    return machine_run(runner->machine, &resampled, error);
}

Simulator simulator_of_evaluator(const Evaluator *evaluator, const Kernels *kernels) {
    return (Simulator){.model = evaluator,
                       .kernels = kernels,
                       .output_count = evaluator->output_count,
                       .create = create,
                       .run = run,
                       .destroy = destroy};
}

RowFinder *evaluator_finder(void *machine) {
    return &((Runner *)machine)->finder;
}

double *allocate_outputs(size_t count, size_t lanes, size_t *stride) {
    *stride = (lanes + LANE_GROUP - 1) / LANE_GROUP * LANE_GROUP;
    const size_t bytes = count * *stride * sizeof(double);
    double *outputs = aligned_alloc(TILE_ALIGNMENT, bytes);
    return outputs ? memset(outputs, 0, bytes) : NULL;
}
