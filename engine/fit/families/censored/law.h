// An exponential family, of which some values are known only to lie in an interval.
#pragma once

#include "engine/fit/families/family.h"
#include "kernels/special/tails.h"

enum { MOST_STATISTICS = 3 };

typedef struct {
    double low, high; // equal for a value that is known
} Span;

// Of the statistics of one value, given its span, in the order of the piece's sums.
typedef struct {
    double log_likelihood;
    double mean[MOST_STATISTICS];
    double covariance[MOST_STATISTICS][MOST_STATISTICS];
} Conditional;

typedef struct {
    Piece (*piece)(const double *variance);
    void (*start)(double mean, double variance, double *point);
    Conditional (*within)(const double *point, Span span);
    // Fills a tile for each statistic of known values, and then one for their log densities.
    void (*known)(const double *point, RowSpan tile, const double *values, double *tiles);
} CensoredLaw;

// Works from the nearer tail.
static inline double log_mass_between(Tails low, Tails high) {
    return low.upper < high.lower ? low.upper + special_log1mexp(fmin(high.upper - low.upper, 0))
                                  : high.lower + special_log1mexp(fmin(low.lower - high.lower, 0));
}

extern const CensoredLaw CENSORED_EXPONENTIAL, CENSORED_NORMAL, CENSORED_GAMMA;
