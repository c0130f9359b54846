#include "engine/run/pilot.h"

#include <string.h>

void pilots_free(Pilots *pilots) {
    plan_free(pilots->plan);
    forest_free(&pilots->sums);
    arena_free(&pilots->arena);
}

const void *pilot_pass(Pilots *pilots, const Simulator *simulator, const Reducer *reducer,
                       uint64_t purpose, uint64_t units) {
    const Pass pass = {
        .simulator = *simulator, .key = purpose_key(&pilots->job, purpose), .end = units};
    forest_free(&pilots->sums);
    pilots->sums = (Forest){.reducer = reducer};
    if (!pass_run(&pass, pilots->team, &pilots->sums, &pilots->failure)) {
        if (pilots->failure.error.status != STATUS_STOPPED)
            return NULL;
        *pilots->arena.error = pilots->failure.error;
        arena_escape(&pilots->arena);
    }
    char *states = arena_allocate(&pilots->arena, 2, reducer->size);
    forest_total(&pilots->sums, states, states + reducer->size);
    return states;
}

Estimator *pilot_run(Pilots *pilots, Job *variant, uint64_t purpose, uint64_t units) {
    variant->stop = (StopRules){0};
    variant->replications = MAX_COUNT;
    variant->sampling.points = POINTS_PSEUDO;
    plan_free(pilots->plan);
    const Plan *plan = pilots->plan = plan_variant(pilots->base, variant, pilots->arena.error);
    if (!executor_agree(pilots->team->executor, plan != NULL, pilots->arena.error) || !plan)
        arena_escape(&pilots->arena);
    Estimator *estimator = estimator_create(&pilots->arena, plan, pilots->kernels);
    const Simulator simulator =
        simulator_of_program(plan->program, plan->output_count, pilots->kernels);
    const void *sums = pilot_pass(pilots, &simulator, &estimator->reducer.reducer, purpose, units);
    if (!sums)
        return NULL;
    estimator_look(estimator, sums);
    return estimator;
}

void pilot_warn(Pilots *pilots, const char *instead) {
    const char *cause = pilots->failure.error.message;
    PUSH(&pilots->arena, pilots->warnings,
         arena_format(&pilots->arena, "a pilot run failed, so %s: %.*s", instead,
                      (int)strcspn(cause, "\n"), cause));
}

bool pilots_hear_halt(void *pilots) {
    return team_hears_halt(((const Pilots *)pilots)->team);
}
