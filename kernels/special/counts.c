// Quantiles of the Poisson, binomial and negative binomial laws.
#include "kernels/scalar_math.h"
#include "kernels/special/beta.h"
#include "kernels/special/gamma.h"
#include "kernels/special/logarithms.h"

// Adding up masses from zero is the quicker way below this mean.
#define MAX_MEAN_FOR_SUMS 150.0
enum { MAX_SUMMED_MASSES = 500 };

// A sum of masses this close to its target leaves the decision to the accurate tails.
#define SUM_DOUBT 1e-11

// A log tail this close to its target, relative to its size, is a tie.
#define TIE (32 * DBL_EPSILON)

// Strides double this many times before the search bisects all that is left.
enum { MAX_STRIDES = 12 };

typedef struct Count Count;
struct Count {
    Tails (*tails)(const Count *law, double k); // for 0 <= k < most
    double size;                                // the mean, n or r
    double p;
    double most;
    double mean;
    double dispersion; // the variance over the mean
    double log_first;  // log P(X = 0)
    double base;       // P(X = k + 1) / P(X = k) = (base + slope k) / (k + 1)
    double slope;
};

static Tails poisson_tails(const Count *law, double k) {
    return tails_swapped(gamma_tails(k + 1, law->size));
}

static Tails beta_tails(double a, double b, double x) {
    if (a + b > DBL_MAX)
        return ABOVE_SUPPORT;
    const Beta law = beta_law(a, b);
    return beta_odds_point(&law, x, 1 - x).tails;
}

static Tails binomial_tails(const Count *law, double k) {
    return tails_swapped(beta_tails(k + 1, law->size - k, law->p));
}

static Tails negative_binomial_tails(const Count *law, double k) {
    return beta_tails(law->size, k + 1, law->p);
}

static bool reaches(const Count *law, double k, double logp, double logq) {
    if (k >= law->most)
        return true;
    const Tails tails = law->tails(law, k);
    return logp <= logq ? tails.lower >= logp * (1 + TIE) : tails.upper <= logq * (1 - TIE);
}

// Strides away from the guess until the quantile is bracketed, then bisects.
static double search(const Count *law, double logp, double logq, double guess) {
    double short_of = -1;
    double enough = law->most;
    double k = fmin(fmax(guess, 0), floor(nextafter(law->most, 0)));
    double stride = fmax(1, floor(k * DBL_EPSILON));
    for (int strides = 0; k > short_of && k < enough; strides++) {
        const bool reached = reaches(law, k, logp, logq);
        *(reached ? &enough : &short_of) = k;
        k += reached ? -stride : stride;
        stride *= 2;
        if (strides >= MAX_STRIDES || !(k > short_of && k < enough))
            k = fmax(floor(middle_double(short_of + 2, enough + 1)) - 1, short_of + 1);
    }
    return enough;
}

// The Cornish-Fisher expansion. In all three laws the third cumulant over the second is
// 2 dispersion - 1.
static double normal_guess(const Count *law, double logp, double logq) {
    const double z = special_normal_invert(logp, logq);
    const double skew = (2 * law->dispersion - 1) * (z * z - 1) / 6;
    return floor(law->mean + sqrt(law->mean * law->dispersion) * z + skew + 0.5);
}

// A widely dispersed count is nearly a shifted gamma variable, matched here in three cumulants.
static double gamma_like_guess(const Count *law, double logp, double logq) {
    const double scale = law->dispersion - 0.5;
    const double shape = law->mean / scale * (law->dispersion / scale);
    const double shift = -0.5 * law->mean / scale;
    return floor(shift + scale * special_gamma_invert(shape, logp, logq) + 0.5);
}

static double count_invert(const Count *law, double logp, double logq) {
    if (isinf(fmin(logp, logq)))
        return logp < logq ? 0 : law->most;
    if (law->mean > MAX_MEAN_FOR_SUMS || law->log_first < -700) {
        const double guess =
            (law->dispersion > 2 ? gamma_like_guess : normal_guess)(law, logp, logq);
        return search(law, logp, logq, guess);
    }
    const double p = logp <= logq ? scalar_exp(logp) : 1 - scalar_exp(logq);
    double mass = scalar_exp(law->log_first);
    double sum = mass;
    int k = 0;
    for (; sum < p * (1 - SUM_DOUBT) && k < MAX_SUMMED_MASSES; k++) {
        mass *= (law->base + law->slope * k) / (k + 1);
        sum += mass;
    }
    return sum > p * (1 + SUM_DOUBT) ? k : search(law, logp, logq, k);
}

double special_poisson_invert(double mean, double logp, double logq) {
    if (!finite_nonnegative(mean) || !tails_valid(logp, logq))
        return NAN;
    if (mean == 0)
        return 0;
    const Count law = {.tails = poisson_tails,
                       .size = mean,
                       .most = INFINITY,
                       .mean = mean,
                       .dispersion = 1,
                       .log_first = -mean,
                       .base = mean};
    return count_invert(&law, logp, logq);
}

double special_binomial_invert(double n, double p, double logp, double logq) {
    if (!finite_nonnegative(n) || n != floor(n) || !(p >= 0 && p <= 1) || !tails_valid(logp, logq))
        return NAN;
    if (n == 0 || p == 0 || p == 1)
        return n * p;
    const double odds = p / (1 - p);
    const Count law = {.tails = binomial_tails,
                       .size = n,
                       .p = p,
                       .most = n,
                       .mean = n * p,
                       .dispersion = 1 - p,
                       .log_first = n * scalar_log1p(-p),
                       .base = n * odds,
                       .slope = -odds};
    return count_invert(&law, logp, logq);
}

double special_negative_binomial_invert(double r, double p, double logp, double logq) {
    if (!finite_positive(r) || !(p > 0 && p <= 1) || !tails_valid(logp, logq))
        return NAN;
    if (p == 1)
        return 0;
    const Count law = {.tails = negative_binomial_tails,
                       .size = r,
                       .p = p,
                       .most = INFINITY,
                       .mean = r * (1 - p) / p,
                       .dispersion = 1 / p,
                       .log_first = r * scalar_log(p),
                       .base = r * (1 - p),
                       .slope = 1 - p};
    return count_invert(&law, logp, logq);
}
