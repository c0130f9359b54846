// The two tails of a law at a point, and the search for the point that has given tails.
#pragma once

#include <math.h>
#include <stdbool.h>

#include "kernels/special/special.h"

typedef struct {
    double lower; // log P(X <= x)
    double upper; // log P(X > x)
} Tails;

#define BELOW_SUPPORT ((Tails){-INFINITY, 0})
#define ABOVE_SUPPORT ((Tails){0, -INFINITY})

static inline Tails tails_swapped(Tails tails) {
    return (Tails){tails.upper, tails.lower};
}

// Rounding may carry a log probability just past zero.
static inline Tails tails_from_lower(double lower) {
    return lower > 0 ? ABOVE_SUPPORT : (Tails){lower, special_log1mexp(lower)};
}

static inline Tails tails_from_upper(double upper) {
    return tails_swapped(tails_from_lower(upper));
}

// The larger of a caller's two logs is not trusted, so it may even be slightly positive.
static inline bool tails_valid(double logp, double logq) {
    return !isnan(logp) && !isnan(logq) && (logp < 0 || logq < 0);
}

// Both tails, from the smaller of a caller's two.
static inline Tails tails_from_smaller(double logp, double logq) {
    return logp <= logq ? tails_from_lower(logp) : tails_from_upper(logq);
}

// A law on the positive numbers, seen from x.
typedef struct {
    Tails tails;
    double log_density; // of log X, so log(x f(x))
    double score;       // the derivative of log_density with respect to log x
} LawPoint;

typedef LawPoint (*LawAt)(const void *law, double x);

// The x in [0, inf] at which a law has the target's tails. A poor guess, even NaN, costs only time.
double tails_solve(LawAt law_at, const void *law, Tails target, double guess);

// The double with as many doubles down to low as up to high, for 0 <= low <= high <= inf.
double middle_double(double low, double high);
