#include "kernels/special/logarithms.h"

#include <math.h>

#include "kernels/scalar_math.h"
#include "kernels/special/special.h"

// B(2k) / (2k (2k - 1)), the coefficient of x^(1 - 2k) in Stirling's series.
static const double STIRLING[] = {1.0 / 12,   -1.0 / 360,      1.0 / 1260, -1.0 / 1680,
                                  1.0 / 1188, -691.0 / 360360, 1.0 / 156,  -3617.0 / 122400};
enum { STIRLING_TERMS = sizeof STIRLING / sizeof *STIRLING };

double special_log1mexp(double x) {
    if (!(x <= 0))
        return NAN;
    return x > -LOG_2 ? scalar_log(-scalar_expm1(x)) : scalar_log1p(-scalar_exp(x));
}

double log_add_exp(double x, double y) {
    const double larger = x > y ? x : y;
    return isinf(larger) ? larger : larger + scalar_log1p(scalar_exp(-fabs(x - y)));
}

double log_quotient(double x, double y) {
    const double ratio = x / y;
    return isnormal(ratio) ? scalar_log(ratio) : scalar_log(x) - scalar_log(y);
}

double poisson_deviance(double x, double mean, double excess) {
    const double v = 0.5 * excess / (0.5 * x + 0.5 * mean);
    if (!(fabs(v) < 0.2))
        return x * log_quotient(x, mean) - excess;
    // log(x / mean) = 2 atanh(v), whose first term cancels most of the excess.
    double series = 0;
    double power = 2 * v * v;
    for (int k = 3; power > NEGLIGIBLE * fabs(v); k += 2) {
        series += power / k;
        power *= v * v;
    }
    return v * (excess + x * series);
}

double stirling_error(double x) {
    if (x < STIRLING_LIMIT)
        return scalar_lgamma(x + 1) - (x + 0.5) * scalar_log(x) + x - LOG_SQRT_2PI;
    const double u = 1 / x;
    double sum = 0;
    for (int k = STIRLING_TERMS - 1; k >= 0; k--)
        sum = sum * (u * u) + STIRLING[k];
    return sum * u;
}

// stirling_error(x + s) - stirling_error(x) for large x, by Horner's rule for divided differences.
static double stirling_error_change(double x, double s) {
    const double u = 1 / x;
    const double v = 1 / (x + s);
    double value = 0;
    double slope = 0;
    for (int k = STIRLING_TERMS - 1; k >= 0; k--) {
        slope = slope * (v * v) + value;
        value = value * (u * u) + STIRLING[k];
    }
    return -s * u * v * (value + v * (u + v) * slope);
}

double log_scaled_rising_factorial(double x, double s) {
    // Climb to where Stirling's series holds. The factors 1 + s / x on the way are kept less one.
    double top = x;
    double log_factors = 0;
    if (top < 1) {
        log_factors = s < x ? scalar_log1p(s / x) : log_quotient(x + s, x);
        top += 1;
    }
    double growth = 0;
    while (top < STIRLING_LIMIT) {
        growth += s / top * (1 + growth);
        top += 1;
    }
    log_factors += scalar_log1p(growth);
    const double t = s / top;
    const double log1p_over_t = t > NEGLIGIBLE ? scalar_log1p(t) / t : 1;
    const double per_step = (1 + (s - 0.5) / top) * log1p_over_t - 1 + scalar_log(top / (x + 1));
    return s * per_step + stirling_error_change(top, s) - log_factors;
}

double log_gamma_1p(double s) {
    return s < 0.25 ? log_scaled_rising_factorial(1, s) + s * LOG_2 : scalar_lgamma(1 + s);
}
