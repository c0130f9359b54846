#include "kernels/special/logarithms.h"

#include <math.h>

#include "kernels/scalar_math.h"
#include "kernels/special/special.h"

// B(2k) / (2k (2k - 1)), the coefficient of x^(1 - 2k) in Stirling's series.
static const double STIRLING[] = {1.0 / 12,   -1.0 / 360,      1.0 / 1260, -1.0 / 1680,
                                  1.0 / 1188, -691.0 / 360360, 1.0 / 156,  -3617.0 / 122400};
enum { STIRLING_TERMS = sizeof STIRLING / sizeof *STIRLING };

// The Taylor series of log Gamma(2 + t) / t: 1 less Euler's constant, then (-1)^k (zeta(k) - 1) / k
// for k >= 2.
static const double ABOUT_TWO[] = {
    4.2278433509846713e-01,  3.2246703342411320e-01,  -6.7352301053198102e-02,
    2.0580808427784546e-02,  -7.3855510286739857e-03, 2.8905103307415234e-03,
    -1.1927539117032610e-03, 5.0966952474304245e-04,  -2.2315475845357939e-04,
    9.9457512781808531e-05,  -4.4926236738133142e-05, 2.0507212775670691e-05,
    -9.4394882752683967e-06, 4.3748667899074882e-06,  -2.0392157538013662e-06,
    9.5514121304074194e-07,  -4.4924691987645662e-07, 2.1207184805554665e-07,
    -1.0043224823968099e-07, 4.7698101693639804e-08,  -2.2711094608943164e-08,
    1.0838659214896955e-08,  -5.1834750419700466e-09, 2.4836745438024785e-09,
    -1.1921401405860912e-09, 5.7313672416788623e-10};
enum { ABOUT_TWO_TERMS = sizeof ABOUT_TWO / sizeof *ABOUT_TWO };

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

static double stirling_series(double x) {
    const double u = 1 / x;
    double sum = 0;
    for (int k = STIRLING_TERMS - 1; k >= 0; k--)
        sum = sum * (u * u) + STIRLING[k];
    return sum * u;
}

double stirling_error(double x) {
    if (x < STIRLING_LIMIT)
        return log_gamma_1p(x) - (x + 0.5) * scalar_log(x) + x - LOG_SQRT_2PI;
    return stirling_series(x);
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

// log Gamma(2 + t) for |t| <= 1/2. The even and odd terms are summed side by side, for speed.
static double log_gamma_2p(double t) {
    double even = 0;
    double odd = 0;
    for (int k = ABOUT_TWO_TERMS - 2; k >= 0; k -= 2) {
        even = even * (t * t) + ABOUT_TWO[k];
        odd = odd * (t * t) + ABOUT_TWO[k + 1];
    }
    return t * (even + t * odd);
}

double log_gamma_1p(double s) {
    if (s >= STIRLING_LIMIT)
        return s * (scalar_log(s) - 1) + 0.5 * scalar_log(s) + LOG_SQRT_2PI + stirling_series(s);
    if (s < 0.5)
        return log_gamma_2p(s) - scalar_log1p(s);
    double product = 1;
    while (s > 1.5) {
        product *= s;
        s -= 1;
    }
    return log_gamma_2p(s - 1) + scalar_log(product);
}
