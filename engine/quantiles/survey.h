// One pass of the search: the histograms of all paths, and the design's errors at the thresholds.
#pragma once

#include "engine/methods/tails.h"
#include "engine/quantiles/search.h"
#include "engine/statistics/estimator.h"

// A state is the histogram, and then the estimator's sums.
typedef struct {
    Reducer reducer;
    const Survey *survey;
    const Plan *plan; // of the job while it is searching
    const Kernels *kernels;
    Estimator *estimator; // NULL if the survey has no thresholds
    double *masses;       // of a path of weight 1, by group
    double *log_scales;   // by sample: the log of what its weights are divided by
} Surveyor;

// These allocate, under a guard of the arena.

// `main` has looked at the sums of the whole run, which tell the groups' sizes and the mean
// weights.
Surveyor *surveyor_create(Arena *arena, const Survey *survey, const Plan *plan,
                          const Estimator *main);

// By target; NULL if the survey has no thresholds.
const TailErrors *surveyor_errors(Arena *arena, const Surveyor *surveyor, const void *state);
