// How the sums of a pass become the plan's targets. Each design of sampling has a kind of
// estimator, which is a struct that starts with this one.
#pragma once

#include "engine/methods/plan.h"
#include "engine/statistics/finding.h"
#include "engine/statistics/reducer.h"

typedef struct Estimator Estimator;

// Neither function can fail, and both give the same on every rank.
struct Estimator {
    const Reducer *reducer;
    Finding (*find)(Estimator *estimator, const void *sums, const Target *target);
    double (*degrees_of_freedom)(const Estimator *estimator, const void *sums);
};

// For independent replications of equal weight. Call it under a guard of the arena.
Estimator *estimator_independent(Arena *arena, const Plan *plan, const Kernels *kernels);
