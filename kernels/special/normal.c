#include "kernels/special/normal.h"

#include "kernels/scalar_math.h"

#define SQRT_HALF 0.70710678118654752440
#define SQRT_HALF_PI 1.25331413731550025121

// Laplace's continued fraction is short from here up.
#define FRACTION_LIMIT 8.0

// Below this log a probability is close to underflow.
#define LEAST_PLAIN_LOG (-700.0)

// 1 / mills_ratio(z) - z = 1 / (z + 2 / (z + 3 / ...)).
static double laplace_fraction(double z) {
    double rest = 0;
    for (int k = 5 + (int)(120 / z); k > 0; k--)
        rest = k / (z + rest);
    return rest;
}

double mills_ratio(double z) {
    if (z >= FRACTION_LIMIT)
        return 1 / (z + laplace_fraction(z));
    const double t = z * SQRT_HALF;
    const double square = t * t;
    return SQRT_HALF_PI * scalar_erfc(t) * scalar_exp(square) * (1 + fma(t, t, -square));
}

double mills_ratio_decline(double z) {
    if (!(z >= FRACTION_LIMIT))
        return 1 - z * mills_ratio(z);
    const double rest = laplace_fraction(z);
    return rest / (z + rest);
}

double special_log_normal_cdf(double z) {
    if (z > 0)
        return scalar_log1p(-0.5 * scalar_erfc(z * SQRT_HALF));
    if (z > -30)
        return scalar_log(0.5 * scalar_erfc(-z * SQRT_HALF));
    return log_normal_density(z) + scalar_log(mills_ratio(-z));
}

Tails normal_tails(double z) {
    return (Tails){special_log_normal_cdf(z), special_log_normal_cdf(-z)};
}

// The z with log P(Z > z) = log_tail.
static double upper_quantile(double log_tail) {
    if (log_tail > LEAST_PLAIN_LOG)
        return -scalar_inverse_normal(scalar_exp(log_tail));
    if (isinf(log_tail))
        return INFINITY;
    // Each pass of z^2 / 2 = log(mills_ratio(z) / sqrt(2 pi)) - log_tail divides the error by z^2.
    double z = 2 * sqrt(-0.5 * log_tail);
    for (int pass = 0; pass < 5; pass++)
        z = 2 * sqrt(0.5 * (scalar_log(mills_ratio(z)) - LOG_SQRT_2PI - log_tail));
    return z;
}

double special_normal_invert(double logp, double logq) {
    if (!tails_valid(logp, logq))
        return NAN;
    if (logp == logq)
        return 0;
    return logp < logq ? -upper_quantile(logp) : upper_quantile(logq);
}
