// The delta method: the error of a smooth function of estimates, and whether to believe it.
#pragma once

#include "engine/statistics/finding.h"

#include <stddef.h>

typedef struct {
    double (*evaluate)(const void *context, const double *point, double *gradient);
    const void *context;
} SmoothFunction;

// Each input needs so many doubles of scratch space.
enum { DELTA_SCRATCH = 4 };

typedef struct {
    size_t count;
    Finding *findings;
    double *correlations; // count by count
    double *scratch;
} DeltaInputs;

Finding delta_finding(SmoothFunction function, const DeltaInputs *inputs);
