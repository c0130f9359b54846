// Draws the resamples, and finds what they say of each statistic.
#pragma once

#include "engine/bootstrap/intervals.h"
#include "engine/bootstrap/preparation.h"

// The low and the high bound its Monte Carlo error.
typedef struct {
    double value, standard_error, low, high;
} PValue;

typedef struct {
    Spread spread;
    Tally tally;
    bool tested;
    bool under_null;              // so are all its resamples, which therefore give no interval
    BootstrapInterval *intervals; // in the design's order
    PValue p;
} Inference;

// Collective. By statistic.
const Inference *infer(const Workforce *workforce, const Preparation *preparation);

// The key of the resamples' streams.
uint64_t resamples_key(const Resamples *resamples);
