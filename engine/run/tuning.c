#include "engine/run/tuning.h"

#include <math.h>

enum { VETTING_UNITS = 4096, SLOPE_UNITS = 4096 };

typedef struct {
    Pilots *pilots;
    const Plan *plan;
} Tuning;

static Job *unstratified(Pilots *pilots) {
    Job *variant = arena_copy(&pilots->arena, &pilots->job, 1, sizeof(Job));
    variant->sampling.stratify = (Stratify){0};
    return variant;
}

// Any other failure is left for the main run to meet, which can name the replication.
static void vet_proposals(Pilots *pilots) {
    Job *variant = unstratified(pilots);
    variant->importance.vetting = true;
    if (pilot_run(pilots, variant, PURPOSE_VETTING, VETTING_UNITS) ||
        pilots->failure.error.status != STATUS_REFUSED)
        return;
    *pilots->arena.error = pilots->failure.error;
    arena_escape(&pilots->arena);
}

// The estimates take their slopes from the main run. These serve only to form a column of
// residuals, whose tail shows when the error rests on a few replications.
static void find_slopes(Pilots *pilots) {
    Estimator *estimator = pilot_run(pilots, unstratified(pilots), PURPOSE_SLOPES, SLOPE_UNITS);
    for (size_t t = 0; estimator && t < estimator->plan->targets.count; t++) {
        const Target *target = &estimator->plan->targets.items[t];
        const size_t count = target->formula ? 0 : target->controls.count;
        Slopes slopes = {0};
        if (count)
            estimator_find(estimator, target);
        for (size_t k = 0; k < count; k++)
            PUSH(&pilots->arena, slopes, isfinite(estimator->slopes[k]) ? estimator->slopes[k] : 0);
        PUSH(&pilots->arena, pilots->job.slopes, slopes);
        pilots->tuned |= count > 0;
    }
}

static void tune(void *context) {
    Pilots *pilots = ((const Tuning *)context)->pilots;
    const Plan *plan = ((const Tuning *)context)->plan;
    const Sampling *sampling = &pilots->job.sampling;
    if (pilots->job.importance.event.text)
        tune_importance(pilots);
    if (plan->needs_vetting)
        vet_proposals(pilots);
    if (plan->needs)
        tune_steps(pilots, plan->needs);
    if (pilots->job.density.count)
        tune_density(pilots);
    if (sampling->split.place.source && !sampling->split.copies)
        tune_copies(pilots);
    if (sampling->stratify.variable.text && sampling->stratify.allocation != ALLOCATION_POST)
        check_shares(pilots);
    if (sampling->stratify.allocation == ALLOCATION_OPTIMAL)
        tune_allocation(pilots, plan->design.group_count);
    if (pilots->job.controls.count)
        find_slopes(pilots);
}

bool tune_job(Pilots *pilots, const Plan *plan, Error *error) {
    pilots->job = *plan->job;
    pilots->base = plan;
    return arena_guard(&pilots->arena, error, tune, &(Tuning){pilots, plan});
}
