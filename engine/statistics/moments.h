// Centred moments of every column, and co-moments of chosen pairs.
#pragma once

#include "engine/methods/plan.h"
#include "engine/statistics/reducer.h"

// The mean and the moments are of x / 2^exponent, which keeps fourth powers within range.
typedef struct {
    double exponent;
    double mean, mean_rest; // their sum has twice the digits, for a small spread on a large mean
    double m2, m3, m4;      // sums of powers of the deviations from the mean
    double peak;            // the greatest size
    double min, max;        // not scaled
    double nonzero;
} ColumnMoments;

// The columns are followed by each pair's sum of products of deviations, scaled likewise.
typedef struct {
    double count;
    ColumnMoments columns[];
} Moments;

// Refuses NaNs and infinities.
typedef struct {
    Reducer reducer;
    const Kernels *kernels;
    const Column *columns;
    size_t column_count;
    const ColumnPair *pairs; // sorted
    size_t pair_count;
} MomentReducer;

MomentReducer moments_reducer(const Kernels *kernels, const Column *columns, size_t column_count,
                              const ColumnPair *pairs, size_t pair_count);

// A quantity of the column, such as its mean, without the scaling.
double moments_unscaled(const ColumnMoments *column, double scaled);

// Of the column's mean. There must be two replications.
double moments_standard_error(const Moments *moments, size_t column);

// Of columns a < b; 0 if either never varied, and NaN if they are not among the pairs.
double moments_correlation(const MomentReducer *reducer, const Moments *moments, size_t a,
                           size_t b);
