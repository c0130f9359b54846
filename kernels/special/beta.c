#include "kernels/special/beta.h"

#include "kernels/scalar_math.h"
#include "kernels/special/expansions.h"
#include "kernels/special/gamma.h"

static bool shapes_valid(double a, double b) {
    return a > 0 && b > 0 && a + b <= DBL_MAX;
}

// Whether y can be 1 - x. Beyond [0, 1] only the signs matter.
static bool shares_valid(double x, double y) {
    return fabs(x + y - 1) < 1e-6 || (x < 0 && y >= 1) || (y < 0 && x >= 1);
}

Beta beta_law(double a, double b) {
    const double stirling = stirling_error(a + b) - (stirling_error(a) + stirling_error(b));
    const double smaller = fmin(a, b);
    const double log_width = 0.5 * log_quotient(smaller, 1 + smaller / fmax(a, b));
    return (Beta){a, b, log_width + stirling - LOG_SQRT_2PI};
}

// a y - b x, which is a + b times the distance of x below the mean. It is formed from the smaller
// of x and y, with the rounding of a + b put back.
static double shortfall(double a, double b, double x, double y) {
    const double sum = a + b;
    const double lost = fmin(a, b) - (sum - fmax(a, b));
    return x <= y ? fma(-sum, x, a) - lost * x : fma(sum, y, -b) + lost * y;
}

// poisson_deviance(a, n x), where n x may underflow.
static double share_deviance(double a, double n, double x, double excess) {
    if (n * x < DBL_MIN)
        return a * (log_quotient(a, n) - scalar_log(x)) - excess;
    return poisson_deviance(a, n * x, excess);
}

// The fall of log(x^a y^b) from its peak.
static double beta_deviance(double a, double b, double x, double y) {
    const double excess = shortfall(a, b, x, y);
    return share_deviance(a, a + b, x, excess) + share_deviance(b, a + b, y, -excess);
}

// log(x^a y^b / B(a, b)).
static double log_odds_density(double a, double b, double x, double y) {
    return beta_law(a, b).log_peak - beta_deviance(a, b, x, y);
}

double log_a_beta(double a, double b) {
    if (a >= 2)
        return scalar_log(a) + special_log_beta(a, b);
    return log_gamma_1p(a) - log_scaled_rising_factorial(b, a) - a * scalar_log1p(b);
}

static double log_lower_near_zero(double a, double b, double x) {
    // Joining b + 1 to x keeps their large logs from cancelling.
    const double scaled = (b + 1) * x;
    const double log_scaled =
        scaled < DBL_MIN ? scalar_log1p(b) + scalar_log(x) : scalar_log(scaled);
    return a * log_scaled + log_scaled_rising_factorial(b, a) - log_gamma_1p(a) +
           log_series_near_zero(a, b * x, x);
}

// The log of x^a y^b / B(a, b) over the lower tail, below the mean, by the continued fraction of
// DiDonato and Morris. Its terms are scaled to stay near 1 at any shapes: all by shortfall + 1,
// and the first by a / (a + 1) too.
static double log_lower_fraction(double a, double b, double x, double y, double shortfall) {
    const double unit = 1 / (shortfall + 1);
    Fraction fraction = {0};
    for (int m = 1; m < MAX_EXPANSION_TERMS; m++) {
        const double inverse = 1 / (a + (2 * m - 1));
        const double common = (b - m) * x * unit * m;
        const double leading = m == 1 ? 1 : (a + (m - 1)) * inverse;
        const double numerator = leading * ((a + b + (m - 1)) * x * inverse) * common * unit;
        const double denominator =
            m * unit + common * inverse + (a + m) / (a + (2 * m + 1)) * (1 + m * (1 + y) * unit);
        if (m == 1)
            fraction = fraction_start(1, numerator, denominator);
        else
            fraction_extend(&fraction, numerator, denominator);
        if (!fraction_moving(&fraction))
            break;
    }
    return log_quotient(a, a + 1) + scalar_log((shortfall + 1) * fraction.value);
}

LawPoint beta_odds_point(const Beta *law, double x, double y) {
    const double a = law->a;
    const double b = law->b;
    const double deviance = beta_deviance(a, b, x, y);
    const double log_density = law->log_peak - deviance;
    const double score = shortfall(a, b, x, y);
    Tails tails;
    if (x <= y && near_zero(a, b * x))
        tails = tails_from_lower(log_lower_near_zero(a, b, x));
    else if (y <= x && near_zero(b, a * y))
        tails = tails_from_upper(log_lower_near_zero(b, a, y));
    else if (near_sharp_peak(fmin(a, b), deviance))
        tails = tails_near_sharp_peak(a, b, deviance, score < 0);
    else if (score >= 0)
        tails = tails_from_lower(log_density - log_lower_fraction(a, b, x, y, score));
    else
        tails = tails_from_upper(log_density - log_lower_fraction(b, a, y, x, -score));
    return (LawPoint){tails, log_density, score};
}

static LawPoint beta_at_odds(const void *law, double odds) {
    return beta_odds_point(law, odds / (1 + odds), 1 / (1 + odds));
}

// Abramowitz and Stegun, 26.5.22, for a, b > 1.
static double central_odds_guess(double a, double b, Tails target) {
    const double z = -special_normal_invert(target.lower, target.upper);
    const double shift = (z * z - 3) / 6;
    const double s = 1 / (2 * a - 1);
    const double t = 1 / (2 * b - 1);
    const double h = 2 / (s + t);
    const double w = z * sqrt(h + shift) / h - (t - s) * (shift + 5.0 / 6 - 2 / (3 * h));
    return a / b * scalar_exp(-2 * w);
}

// The odds at which the leading power of the lower tail meets its target, or NaN if that is too
// far from zero for the power to lead.
static double odds_guess_near_zero(double a, double b, double log_tail, double log_beta) {
    const double x = scalar_exp((log_tail + scalar_log(a) + log_beta) / a);
    const double correction = x * (b - 1) / (a + 1);
    return x < 0.5 && correction < 0.2 ? x / (1 - correction - x) : NAN;
}

// For a <= b.
static double odds_guess(double a, double b, Tails target) {
    if (a > 1.5 && fmin(target.lower, target.upper) > -2 * a)
        return central_odds_guess(a, b, target);
    const double log_beta = special_log_beta(a, b);
    const double low = odds_guess_near_zero(a, b, target.lower, log_beta);
    if (!isnan(low))
        return low;
    const double high = odds_guess_near_zero(b, a, target.upper, log_beta);
    if (!isnan(high))
        return 1 / high;
    // For large b, -log(1 - X) is nearly a gamma variable.
    return b < 1 ? 1 : scalar_expm1(gamma_guess(a, target) / (b + 0.5 * (a - 1)));
}

double special_log_beta(double a, double b) {
    if (!shapes_valid(a, b))
        return NAN;
    const double small = fmin(a, b);
    const double large = fmax(a, b);
    if (large < STIRLING_LIMIT)
        return log_gamma_1p(small) + (log_gamma_1p(large) - log_gamma_1p(a + b)) +
               log_quotient(1 + small / large, small);
    if (small < 2)
        return log_gamma_1p(small) - scalar_log(small) - log_scaled_rising_factorial(large, small) -
               small * scalar_log1p(large);
    return small * log_quotient(small, a + b) - large * scalar_log1p(small / large) -
           beta_law(a, b).log_peak;
}

// The log of x, where y = 1 - x.
static double log_share(double x, double y) {
    return x <= y ? scalar_log(x) : scalar_log1p(-y);
}

double special_log_binomial_density(double x, double n, double p, double q) {
    if (isnan(x) || !finite_nonnegative(n) || !(p >= 0 && q >= 0 && shares_valid(p, q)))
        return NAN;
    if (x < 0 || x > n)
        return -INFINITY;
    if (n == 0)
        return 0;
    if (x == 0 || x == n)
        return n * (x == 0 ? log_share(q, p) : log_share(p, q));
    if (p == 0 || q == 0)
        return -INFINITY;
    const double rest = n - x;
    return log_odds_density(x, rest, p, q) + log_quotient(n / fmax(x, rest), fmin(x, rest));
}

// The log density at zero.
static double log_density_at_edge(double a, double b) {
    if (a == 1)
        return scalar_log(b);
    return a < 1 ? INFINITY : -INFINITY;
}

double special_log_beta_density(double a, double b, double x, double y) {
    if (!shapes_valid(a, b) || !shares_valid(x, y))
        return NAN;
    if (x < 0 || y < 0)
        return -INFINITY;
    if (x == 0 || y == 0)
        return x == 0 ? log_density_at_edge(a, b) : log_density_at_edge(b, a);
    if (fmax(a, b) < STIRLING_LIMIT)
        return (a - 1) * log_share(x, y) + (b - 1) * log_share(y, x) - special_log_beta(a, b);
    return log_odds_density(a, b, x, y) - scalar_log(x * y);
}

double special_log_beta_p(double a, double b, double x, double y) {
    if (!shapes_valid(a, b) || !shares_valid(x, y))
        return NAN;
    if (x <= 0 || y <= 0)
        return x <= 0 ? -INFINITY : 0;
    const Beta law = beta_law(a, b);
    return (x <= y ? beta_odds_point(&law, x, 1 - x) : beta_odds_point(&law, 1 - y, y)).tails.lower;
}

double special_beta_invert(double a, double b, double logp, double logq) {
    if (!shapes_valid(a, b) || !tails_valid(logp, logq))
        return NAN;
    if (a == b && logp == logq)
        return 0.5;
    const Beta law = beta_law(a, b);
    const Tails target = tails_from_smaller(logp, logq);
    const double guess =
        a <= b ? odds_guess(a, b, target) : 1 / odds_guess(b, a, tails_swapped(target));
    const double odds = tails_solve(beta_at_odds, &law, target, guess);
    return odds > 1 ? 1 - 1 / (1 + odds) : odds / (1 + odds);
}

double special_beta_quantile(double a, double b, double p) {
    return special_beta_invert(a, b, scalar_log(p), scalar_log1p(-p));
}
