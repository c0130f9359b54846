// Logarithms of sums, ratios and factorials, in forms that neither cancel nor overflow.
#pragma once

#include <float.h>
#include <stdbool.h>

#define LOG_2 0.69314718055994530942
#define LOG_SQRT_2PI 0.91893853320467274178

// A series stops at a term this small beside its sum.
#define NEGLIGIBLE (DBL_EPSILON / 4)

// Stirling's series is exact to rounding from here up.
#define STIRLING_LIMIT 10.0

static inline bool finite_positive(double x) {
    return x > 0 && x <= DBL_MAX;
}

static inline bool finite_nonnegative(double x) {
    return x >= 0 && x <= DBL_MAX;
}

// log(exp(x) + exp(y)).
double log_add_exp(double x, double y);

// log(x / y), even where the ratio is beyond the range of doubles.
double log_quotient(double x, double y);

// x log(x / mean) - excess, where the caller knows excess = x - mean without cancellation.
double poisson_deviance(double x, double mean, double excess);

// log Gamma(x + 1) - log(sqrt(2 pi x) (x / e)^x).
double stirling_error(double x);

// log(Gamma(x + s) / (Gamma(x) (x + 1)^s)), with an error in proportion to s however small.
double log_scaled_rising_factorial(double x, double s);

// log Gamma(1 + s), with an error in proportion to s however small.
double log_gamma_1p(double s);
