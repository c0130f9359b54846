#include "kernels/special/gamma.h"

#include "kernels/scalar_math.h"
#include "kernels/special/expansions.h"

// The gamma law, with the part of its density that a search need compute only once.
typedef struct {
    double a;
    double log_scale;
} Gamma;

static Gamma gamma_law(double a) {
    if (a < STIRLING_LIMIT)
        return (Gamma){a, log_gamma_1p(a)};
    return (Gamma){a, stirling_error(a) + 0.5 * scalar_log(a) + LOG_SQRT_2PI};
}

// log(x^a exp(-x) / Gamma(a + 1)), in Loader's saddle-point form where the parts would cancel.
static double log_poisson_term(Gamma law, double x) {
    const double a = law.a;
    const double power =
        a < STIRLING_LIMIT ? a * scalar_log(x) - x : -poisson_deviance(a, x, a - x);
    return power - law.log_scale;
}

// The lower tail over the Poisson term.
static double lower_series(double a, double x) {
    double term = 1;
    double sum = 1;
    for (int n = 1; n < MAX_EXPANSION_TERMS && term > NEGLIGIBLE * sum; n++) {
        term *= x / (a + n);
        sum += term;
    }
    return sum;
}

// Legendre's continued fraction: a times the Poisson term, over the upper tail.
static double upper_fraction(double a, double x) {
    const double first = x - a + 1;
    const double unit = 1 / first; // scales the terms, lest they overflow
    Fraction fraction = fraction_start(1, (a - 1) * unit * unit, 1 + 2 * unit);
    for (int n = 2; n < MAX_EXPANSION_TERMS && fraction_moving(&fraction); n++)
        fraction_extend(&fraction, (a - n) * unit * (n * unit), 1 + 2 * n * unit);
    return first * fraction.value;
}

static Tails tails_inside(Gamma law, double x, double log_term) {
    const double a = law.a;
    if (a < 1 && near_zero(a, x))
        return tails_from_lower(a * scalar_log(x) - law.log_scale + log_series_near_zero(a, x, 0));
    const double deviance = fmax(-log_term - law.log_scale, 0);
    if (near_sharp_peak(a, deviance))
        return tails_near_sharp_peak(a, INFINITY, poisson_deviance(a, x, a - x), x > a);
    if (x < a + 2 || x < a + sqrt(a))
        return tails_from_lower(log_term + scalar_log(lower_series(a, x)));
    return tails_from_upper(log_term + log_quotient(a, upper_fraction(a, x)));
}

Tails gamma_tails(double a, double x) {
    if (x > DBL_MAX || (a == 0 && x >= 0))
        return ABOVE_SUPPORT;
    if (x <= 0)
        return BELOW_SUPPORT;
    const Gamma law = gamma_law(a);
    return tails_inside(law, x, log_poisson_term(law, x));
}

static LawPoint gamma_at(const void *law, double x) {
    const Gamma *gamma = law;
    const double log_term = log_poisson_term(*gamma, x);
    return (LawPoint){tails_inside(*gamma, x, log_term), log_term + scalar_log(gamma->a),
                      gamma->a - x};
}

// Wilson and Hilferty: the cube root is nearly normal.
static double central_guess(double a, Tails target) {
    const double z = special_normal_invert(target.lower, target.upper);
    const double root = 1 - 1 / (9 * a) + z / (3 * sqrt(a));
    return a * root * root * root;
}

double gamma_guess(double a, Tails target) {
    if (a > 10 && fmin(target.lower, target.upper) > -0.5 * a)
        return central_guess(a, target);
    const double log_factorial = log_gamma_1p(a);
    const double leading = scalar_exp((target.lower + log_factorial) / a);
    const double r = leading / (a + 1);
    if (r < (a < 1 ? 0.4 : 0.2))
        return leading * (1 + r * (1 + r * (3 * a + 5) / (2 * a + 4)));
    if (a >= 1 && target.upper > -3 * a - 3)
        return central_guess(a, target);
    // The upper tail is nearly x^a exp(-x) / (Gamma(a) (x - a + 1)).
    const double level = scalar_log(a) - log_factorial - target.upper;
    double x = fmax(a - target.upper + fmin(scalar_log(a), 0), 1);
    for (int pass = 0; pass < 2; pass++)
        x = fmax(level + a * scalar_log(x) - scalar_log(x - a + 1), a + 0.3);
    return x;
}

double special_log_poisson_density(double x, double mean) {
    if (isnan(x) || !(mean >= 0))
        return NAN;
    if (x == 0)
        return -mean;
    if (!finite_positive(x) || !finite_positive(mean))
        return -INFINITY;
    return log_poisson_term(gamma_law(x), mean);
}

double special_log_gamma_density(double a, double x) {
    if (!finite_positive(a) || isnan(x))
        return NAN;
    if (x < 0)
        return -INFINITY;
    if (a >= 1 && a < 0x1p53)
        return special_log_poisson_density(a - 1, x);
    if (x == 0)
        return a < 1 ? INFINITY : -INFINITY;
    return special_log_poisson_density(a, x) + log_quotient(a, x);
}

double special_log_gamma_p(double a, double x) {
    return finite_nonnegative(a) && !isnan(x) ? gamma_tails(a, x).lower : NAN;
}

double special_log_gamma_q(double a, double x) {
    return finite_nonnegative(a) && !isnan(x) ? gamma_tails(a, x).upper : NAN;
}

double special_gamma_invert(double a, double logp, double logq) {
    if (!finite_nonnegative(a) || !tails_valid(logp, logq))
        return NAN;
    if (a == 0)
        return 0;
    const Gamma law = gamma_law(a);
    const Tails target = tails_from_smaller(logp, logq);
    return tails_solve(gamma_at, &law, target, gamma_guess(a, target));
}
