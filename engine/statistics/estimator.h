// How the sums of a pass become the plan's targets. Nothing here fails but its creation, and all
// of it gives the same on every rank.
#pragma once

#include "engine/statistics/delta.h"
#include "engine/statistics/summary.h"

typedef struct {
    const Plan *plan;
    PlanReducer reducer;
    Summary summary;
    struct BinnedPoints *binned; // of a density, or NULL
    DeltaInputs inputs;          // with room for the widest target
    double *slopes;              // of the last target found, on each of its controls
} Estimator;

// Call it under a guard of the arena.
Estimator *estimator_create(Arena *arena, const Plan *plan, const Kernels *kernels);

// The functions below work on the sums of the last look.
void estimator_look(Estimator *estimator, const void *sums);

Finding estimator_find(Estimator *estimator, const Target *target);

// How many standard errors a control's sample mean lies from its known one, if chance cannot
// explain that; else 0.
double estimator_contradiction(const Estimator *estimator, KnownMean known);

// What the score that a derivative's column rests on, if any, says against it.
Doubt estimator_doubt_of_score(const Estimator *estimator, size_t column);

// The variance of crude sampling over that of the finding, for as many replications; or NaN.
double estimator_variance_ratio(const Estimator *estimator, const Target *target,
                                const Finding *finding);

typedef struct {
    double effective_size; // (sum w)^2 / sum w^2
    double largest_share;  // max w / sum w
} WeightSpread;

WeightSpread estimator_weights(const Estimator *estimator, size_t column);
