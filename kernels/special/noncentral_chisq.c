// Half of a non-central chi-square variable is a gamma variable of shape a + J, where a = df / 2
// and J is Poisson with mean mu = ncp / 2. Below, y is half of the point.
//
// The mixture is summed term by term while it is short, then by every so-many terms, and is
// replaced by a saddle-point formula once that is exact to rounding.
#include "kernels/scalar_math.h"
#include "kernels/special/gamma.h"
#include "kernels/special/normal.h"

// Limits on the index of the largest term, and on the variance of the law tilted to y.
#define MAX_PEAK_FOR_EVERY_TERM 1e5
#define MIN_VARIANCE_FOR_SADDLE 1e9

// No sum with its peak below the limit above needs this many terms.
enum { MAX_MIXTURE_TERMS = 8000 };

typedef struct {
    double a;
    double mu;
} Mixture;

// A weight of the mixture times the step between neighbouring gamma cdfs:
// D(j) = Poisson(j; mu) Poisson(a + j; y). Then y f(y) is the sum of (a + j) D(j).
static double log_step(Mixture law, double y, double j) {
    return special_log_poisson_density(j, law.mu) + special_log_poisson_density(law.a + j, y);
}

// The last j, going up or down from the peak, at which D(j) counts.
static double last_index(Mixture law, double y, double peak, bool upward) {
    const double product = law.mu * y;
    // If a is tiny, D(1) leads the density even where D(0) is far larger.
    double j = upward && product >= NEGLIGIBLE ? fmax(floor(peak), 1) : floor(peak);
    double size = 1;
    while (upward || j > 0) {
        size *= upward ? product / ((j + 1) * (law.a + j + 1)) : j * (law.a + j) / product;
        if (!(size > NEGLIGIBLE))
            break;
        j += upward ? 1 : -1;
    }
    return j;
}

// Sums in units of the first D(j), with T(j) the weighted gamma tail.
typedef struct {
    double tail;    // of T(j)
    double density; // of (a + j) D(j)
    double moment;  // of (a + j)^2 D(j)
} Sums;

static void add_terms(Sums *sums, double shape, double tail, double step) {
    sums->tail += tail;
    sums->density += shape * step;
    sums->moment += shape * shape * step;
}

// Each recurrence runs the way in which its gamma tail grows, so that it only ever adds.
static Sums sum_lower_tails(Mixture law, double y, double first, double tail) {
    Sums sums = {0};
    double step = 1;
    for (int count = 0; count < MAX_MIXTURE_TERMS; count++) {
        const double j = first - count;
        add_terms(&sums, law.a + j, tail, step);
        if (j == 0 || tail < NEGLIGIBLE / 16 * sums.tail)
            break;
        const double weight_ratio = j / law.mu;
        step *= weight_ratio * ((law.a + j) / y);
        tail = tail * weight_ratio + step;
    }
    return sums;
}

static Sums sum_upper_tails(Mixture law, double y, double first, double tail) {
    Sums sums = {0};
    double step = 1;
    for (int count = 0; count < MAX_MIXTURE_TERMS; count++) {
        const double j = first + count;
        add_terms(&sums, law.a + j, tail, step);
        if (count > 0 && tail <= NEGLIGIBLE / 16 * sums.tail)
            break;
        const double weight_ratio = law.mu / (j + 1);
        tail = (tail + step) * weight_ratio;
        step *= weight_ratio * (y / (law.a + j + 1));
    }
    return sums;
}

static LawPoint sum_every_term(Mixture law, double y, double peak, bool lower) {
    const double j = last_index(law, y, peak, lower);
    const Tails gamma = gamma_tails(law.a + j, y);
    const double log_ratio =
        (lower ? gamma.lower : gamma.upper) - special_log_poisson_density(law.a + j, y);
    // The bounds on the ratio hold anyway, unless the logs are so large that it is noise.
    const Sums sums = lower ? sum_lower_tails(law, y, j, scalar_exp(fmin(fmax(log_ratio, 0), 20)))
                            : sum_upper_tails(law, y, j, scalar_exp(fmin(log_ratio, 20)));
    const double log_unit = log_step(law, y, j);
    const double log_tail = log_unit + scalar_log(sums.tail);
    LawPoint point = {lower ? tails_from_lower(log_tail) : tails_from_upper(log_tail),
                      log_unit + scalar_log(sums.density), sums.moment / sums.density - y};
    if (law.mu * y < NEGLIGIBLE) { // the sums may have left out D(1)
        const double log_shape = log_add_exp(scalar_log(law.a), scalar_log(law.mu) + scalar_log(y));
        point.log_density = log_step(law, y, 0) + log_shape;
        point.score = law.a + scalar_exp(scalar_log(law.mu) + scalar_log(y) - log_shape) - y;
    }
    return point;
}

// The terms form a smooth bell of width between sqrt(peak / 2) and sqrt(peak), so the trapezoid
// rule at this stride errs by exp(-4 pi^2).
static LawPoint sum_by_strides(Mixture law, double y, double peak, bool lower) {
    enum { STRIDES = 17 };
    const double stride = floor(0.5 * sqrt(peak));
    double log_tail = -INFINITY;
    double log_density = -INFINITY;
    for (int i = -STRIDES; i <= STRIDES; i++) {
        const double j = floor(peak) + i * stride;
        const double log_weight = special_log_poisson_density(j, law.mu);
        const Tails gamma = gamma_tails(law.a + j, y);
        log_tail = log_add_exp(log_tail, log_weight + (lower ? gamma.lower : gamma.upper));
        log_density =
            log_add_exp(log_density, log_weight + special_log_gamma_density(law.a + j, y));
    }
    log_tail += scalar_log(stride);
    return (LawPoint){lower ? tails_from_lower(log_tail) : tails_from_upper(log_tail),
                      log_density + scalar_log(stride) + scalar_log(y), law.a + peak - y};
}

// Barndorff-Nielsen's r* for the tails and Daniels' corrected density. Tilting the law to mean y
// multiplies its scale by rho = 1 + d, where y = a rho + mu rho^2.
static LawPoint saddle_point(Mixture law, double y, double root) {
    const double a = law.a;
    const double mu = law.mu;
    const double rho = y / (0.5 * a + root);
    const double d = (y - fmax(a, mu) - fmin(a, mu)) / (0.5 * a + mu + root);
    const double bend = fabs(d) < 1e-4 ? d * (2.0 / 3 - d * (0.5 - d * (0.4 - d / 3)))
                                       : 1 - 2 * poisson_deviance(1, rho, -d) / d / d;
    const double exponent = a * poisson_deviance(1, rho, -d) + mu * d * d;
    if (!(exponent <= DBL_MAX))
        return (LawPoint){d < 0 ? BELOW_SUPPORT : ABOVE_SUPPORT, -INFINITY, NAN};
    const double variance = a + 2 * mu * rho;
    const double skew = (a + 3 * mu * rho) / variance;
    const double r = copysign(2 * sqrt(0.5 * exponent), d);
    const double log_u_over_r =
        fabs(d) < 0.5 ? 0.5 * scalar_log1p((2 * mu * d + a * bend) / (2 * mu + a * (1 - bend)))
                      : scalar_log(d / r * sqrt(variance));
    const double shift = fabs(r) > 1e-100 ? log_u_over_r / r : skew / (3 * sqrt(variance));
    const double correction = (0.75 * (2 * skew - 1) - 5.0 / 6 * skew * skew) / variance;
    const double log_peak = scalar_log((a + mu * rho) / sqrt(variance)) - LOG_SQRT_2PI;
    return (LawPoint){normal_tails(r + shift), log_peak + correction - exponent, a + mu * rho - y};
}

static LawPoint mixture_at(const void *mixture, double y) {
    const Mixture law = *(const Mixture *)mixture;
    // The largest D(j) is near the root of j (a + j) = mu y.
    const double geometric = sqrt(law.mu) * sqrt(y);
    const double larger = fmax(0.5 * law.a, geometric);
    const double ratio = fmin(0.5 * law.a, geometric) / larger;
    const double root = larger * sqrt(1 + ratio * ratio);
    const double peak = geometric * (geometric / (0.5 * law.a + root));
    if (2 * root > MIN_VARIANCE_FOR_SADDLE)
        return saddle_point(law, y, root);
    const bool below_mean = y < law.a + law.mu;
    if (peak > MAX_PEAK_FOR_EVERY_TERM)
        return sum_by_strides(law, y, peak, below_mean);
    const LawPoint point = sum_every_term(law, y, peak, below_mean);
    // A very skewed law has almost all its mass below the mean.
    return below_mean && point.tails.upper < -2 ? sum_every_term(law, y, peak, false) : point;
}

// Pearson's shifted gamma law with the same three moments, or else the first term alone.
static double mixture_guess(Mixture law, Tails target) {
    const double variance = law.a + 2 * law.mu;
    const double scale = 1 + law.mu / variance;
    const double shape = variance / (scale * scale);
    const double shift = -law.mu * (law.mu / (variance + law.mu));
    const double pearson = shift + scale * gamma_guess(shape, target);
    const double first = target.lower + law.mu;
    if (first >= 0 || pearson * law.mu > law.a + 1)
        return pearson > 0 ? pearson : first / law.mu;
    return fmin(gamma_guess(law.a, tails_from_lower(first)), fmax(pearson, (law.a + 1) / law.mu));
}

static bool parameters_valid(double df, double ncp) {
    return finite_nonnegative(df) && finite_nonnegative(ncp);
}

static Tails noncentral_chisq_tails(double df, double ncp, double x) {
    const Mixture law = {0.5 * df, 0.5 * ncp};
    const double y = 0.5 * x;
    if (!parameters_valid(df, ncp) || isnan(x))
        return (Tails){NAN, NAN};
    if (law.a == 0 && y == 0)
        return tails_from_lower(-law.mu);
    return law.mu > 0 && finite_positive(y) ? mixture_at(&law, y).tails : gamma_tails(law.a, y);
}

double special_log_noncentral_chisq_cdf(double df, double ncp, double x) {
    return noncentral_chisq_tails(df, ncp, x).lower;
}

double special_log_noncentral_chisq_sf(double df, double ncp, double x) {
    return noncentral_chisq_tails(df, ncp, x).upper;
}

double special_log_noncentral_chisq_density(double df, double ncp, double x) {
    const Mixture law = {0.5 * df, 0.5 * ncp};
    const double y = 0.5 * x;
    if (!parameters_valid(df, ncp) || isnan(x))
        return NAN;
    if (law.mu > 0 && finite_positive(y))
        return mixture_at(&law, y).log_density - scalar_log(x);
    // Only the first term that has a density is left.
    const double first = law.a > 0 ? special_log_gamma_density(law.a, y)
                                   : special_log_gamma_density(1, y) + scalar_log(law.mu);
    return first - law.mu - LOG_2;
}

double special_noncentral_chisq_invert(double df, double ncp, double logp, double logq) {
    const Mixture law = {0.5 * df, 0.5 * ncp};
    if (!parameters_valid(df, ncp) || !tails_valid(logp, logq))
        return NAN;
    if (law.mu == 0)
        return 2 * special_gamma_invert(law.a, logp, logq);
    const Tails target = tails_from_smaller(logp, logq);
    if (law.a == 0 && target.lower <= -law.mu)
        return 0;
    return 2 * tails_solve(mixture_at, &law, target, mixture_guess(law, target));
}
