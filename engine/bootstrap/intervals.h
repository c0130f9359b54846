// Confidence intervals from the resamples of one statistic, with their Monte Carlo errors.
#pragma once

#include "engine/bootstrap/distribution.h"
#include "engine/job/bootstrap.h"

// What the data and the tallies say of one statistic.
typedef struct {
    double value, centre;
    double standard_error, bias;
    double stderr_error, bias_error; // from having only so many resamples
    double resamples;
    double inflation;    // of Monte Carlo errors, over those of independent resamples
    double below, ties;  // shares of the resamples; half of the ties with the centre count as below
    double acceleration; // NaN if it is unknown
    double own_error;    // for studentizing
    size_t output, pivots;
} Spread;

typedef LIST(OrderStatistic) OrderStatistics;

// A quantile, and those one Monte Carlo standard error to each side of it.
typedef struct {
    size_t first; // of the three, among the order statistics
    double ranks; // how many standard errors lie between the outer two
    bool thin;    // few resamples lie beyond it
} Limit;

typedef struct {
    IntervalKind kind;
    double confidence;
    Limit limits[2];
    Limit fallback[2]; // the percentile interval's, for a studentized one
    bool fell_back;    // on the percentile interval
} IntervalPlan;

typedef struct {
    double low, high;
    double error; // the larger Monte Carlo standard error of the two
    bool thin, fell_back;
} BootstrapInterval;

// Adds the order statistics that the interval needs.
IntervalPlan interval_plan(Arena *arena, IntervalKind kind, double confidence, const Spread *spread,
                           OrderStatistics *wanted);

// Once they are found.
BootstrapInterval interval_finish(const IntervalPlan *plan, const Spread *spread,
                                  const OrderStatistic *found);
