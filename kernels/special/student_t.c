#include "kernels/scalar_math.h"
#include "kernels/special/beta.h"
#include "kernels/special/normal.h"

// From here up the law is normal to rounding wherever a log probability exceeds -1e180.
#define NORMAL_DF 1e200

// Beyond this value of t / sqrt(df) its square may overflow, and the tail is a pure power.
#define POWER_TAIL 1e100

// T^2 / df is the odds of a beta variable with shapes 1/2 and df / 2.
static Beta squared_law(double df) {
    return beta_law(0.5, fmax(0.5 * df, DBL_TRUE_MIN));
}

// The law of |T|.
static LawPoint magnitude_at(const void *law, double t) {
    const Beta *beta = law;
    const double df = 2 * beta->b;
    const double ratio = t / sqrt(df);
    if (ratio > POWER_TAIL) {
        const double log_tail = -df * log_quotient(t, sqrt(df)) - log_a_beta(beta->b, 0.5);
        return (LawPoint){tails_from_upper(log_tail), log_tail + scalar_log(df), -df};
    }
    const double odds = ratio * ratio;
    if (odds < DBL_MIN) {
        const double log_tail = special_log_student_t_density(df, 0) + scalar_log(2 * t);
        return (LawPoint){tails_from_lower(log_tail), log_tail, 1};
    }
    const LawPoint point = beta_odds_point(beta, odds / (1 + odds), 1 / (1 + odds));
    return (LawPoint){point.tails, point.log_density + LOG_2, 2 * point.score};
}

static double magnitude_guess(double df, Tails target, double z) {
    if (df < 1)
        return sqrt(df * scalar_expm1(-2 * target.upper / df));
    // Peizer and Pratt's normal approximation, solved for t.
    const double scaled = z / (df - 2.0 / 3 + 0.1 / df);
    return sqrt(df * scalar_expm1(scaled * (df - 5.0 / 6) * scaled));
}

double special_log_student_t_density(double df, double t) {
    if (!(df > 0))
        return NAN;
    if (df > NORMAL_DF)
        return log_normal_density(t);
    const double ratio = fabs(t) / sqrt(df);
    const double log_base =
        ratio > POWER_TAIL ? 2 * log_quotient(fabs(t), sqrt(df)) : scalar_log1p(ratio * ratio);
    const double half = fmax(0.5 * df, DBL_TRUE_MIN);
    const double log_peak =
        log_scaled_rising_factorial(half, 0.5) + 0.5 * log_quotient(half + 1, half) - LOG_SQRT_2PI;
    return log_peak - (half + 0.5) * log_base;
}

double special_log_student_t_cdf(double df, double t) {
    if (!(df > 0) || isnan(t))
        return NAN;
    if (df > NORMAL_DF || t == 0 || isinf(t))
        return special_log_normal_cdf(t);
    const Beta law = squared_law(df);
    const double log_tail = magnitude_at(&law, fabs(t)).tails.upper - LOG_2;
    return t < 0 ? log_tail : special_log1mexp(log_tail);
}

double special_student_t_invert(double df, double logp, double logq) {
    if (!(df > 0) || !tails_valid(logp, logq))
        return NAN;
    const double z = special_normal_invert(logp, logq);
    if (df > NORMAL_DF || z == 0)
        return z;
    const Beta law = squared_law(df);
    const Tails target = tails_from_upper(fmin(logp, logq) + LOG_2);
    return copysign(tails_solve(magnitude_at, &law, target, magnitude_guess(df, target, z)), z);
}

double special_student_t_quantile(double df, double p) {
    return special_student_t_invert(df, scalar_log(p),
                                    p < 0.5 ? scalar_log1p(-p) : scalar_log(1 - p));
}
