// The outputs of all the resamples: kept if they fit a fixed budget, and else computed again for
// each question. The answers have the same bits either way.
#pragma once

#include "engine/bootstrap/keep.h"

enum { MOST_KEPT_NUMBERS = 1 << 23 }; // 64 MiB

typedef struct {
    const Workforce *workforce;
    Replications replications;
    Kept kept; // all of them, or the first few
} Distribution;

// All these are collective.

Distribution distribution_of(const Workforce *workforce, Replications replications,
                             size_t most_kept);

// The reducer's state after all the resamples. It must leave its blocks as they are.
const void *distribution_reduce(const Distribution *distribution, const Reducer *reducer);

static inline bool distribution_is_kept(const Distribution *distribution) {
    return distribution->kept.count == distribution->replications.count;
}

// tally.c

typedef struct {
    double mean, deviation; // the standard deviation
    double kurtosis;
    double least, greatest;
    double below, above; // how many lie on each side of the mark, beyond what rounding explains
} Tally;

// Of the first `outputs` outputs, of which the first `marked` have marks.
const Tally *distribution_tally(const Distribution *distribution, size_t outputs,
                                const double *marks, size_t marked);

// order.c

typedef struct {
    size_t output;
    uint64_t rank; // from 1, for the least
    double value;
} OrderStatistic;

// Finds their values exactly.
void distribution_select(const Distribution *distribution, OrderStatistic *wanted, size_t count);
