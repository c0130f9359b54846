#include "engine/sensitivity/replay.h"

#include <stdlib.h>

static void tell_derivatives(const Plan *plan, const double *outputs, ReplayListener *listen,
                             void *context) {
    for (size_t t = 0; t < plan->targets.count; t++) {
        const Target *target = &plan->targets.items[t];
        if (target->difference.taken)
            listen(context, &(ReplayEvent){REPLAY_FINAL, target->label, NOWHERE,
                                           outputs[target->columns[0] * LANE_GROUP]});
    }
}

static bool are_finite(const Plan *plan, const double *outputs, Error *error) {
    for (size_t k = 0; k < plan->columns.count; k++) {
        const Column *column = &plan->columns.items[k];
        if (!column->derivative || isfinite(outputs[k * LANE_GROUP]))
            continue;
        error_set(error, STATUS_FAILED, NOWHERE, "'%.200s' is not finite", column->label);
        error_add(error, DERIVATIVE_ADVICE);
        return false;
    }
    return true;
}

bool replay_derivatives(const Plan *plan, const Kernels *kernels, uint64_t replication,
                        ReplayListener *listen, void *context, Error *error) {
    double *outputs =
        aligned_alloc(TILE_ALIGNMENT, plan->output_count * LANE_GROUP * sizeof(double));
    Machine *machine = outputs ? machine_create(plan->program, kernels) : NULL;
    if (!machine) {
        free(outputs);
        return error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
    }
    const Batch batch = {.key = plan->job->seed,
                         .first = replication / plan->design.paths,
                         .count = 1,
                         .outputs = outputs,
                         .stride = LANE_GROUP};
    const bool finished = machine_run(machine, &batch, error) == 1;
    if (finished)
        tell_derivatives(plan, outputs, listen, context);
    const bool sound = finished && are_finite(plan, outputs, error);
    machine_free(machine);
    free(outputs);
    return sound;
}
