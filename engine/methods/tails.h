// What a plan holds for `quantiles`.
//
// The plan of a job that is `searching` puts out each path's own values and log weights. Given
// thresholds, it also has TAIL_MEANS targets for each level of each sample, in that order.
#pragma once

#include "engine/methods/plan.h"

enum { TAIL_BEYOND, TAIL_REACHED, TAIL_EXCESS, TAIL_MEANS };

static inline bool is_upper_level(double level) {
    return level >= 0.5;
}

// One element of a variable in one scenario.
typedef struct {
    const char *label;
    double constant;     // NaN if it is random
    size_t weights;      // the column of the scenario's mean weight, if estimates are divided by it
    size_t values, logs; // the outputs of its first path; the other paths' follow
} Sample;

typedef struct Tails {
    LIST(Sample) samples;
    // Only its quantities and its targets' labels are set: quantile(X), shortfall(X),
    // quantile(Y)...
    Plan report;
} Tails;
