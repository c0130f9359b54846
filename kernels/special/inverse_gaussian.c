// With r = sqrt(shape / x), m = r x / mean, z = m - r and Mills' ratio M, the tails are
//     P(X <= x) = density(z) (M(-z) + M(m + r)),    P(X > x) = density(z) (M(z) - M(m + r)).
#include "kernels/scalar_math.h"
#include "kernels/special/normal.h"

typedef struct {
    double mean;
    double shape;
} InverseGaussian;

// The four-point Gauss-Legendre rule has these nodes and their negatives.
static const double NODES[] = {0.33998104358485626480, 0.86113631159405257522};
static const double WEIGHTS[] = {0.65214515486254614263, 0.34785484513745385737};

// log(M(z) - M(z + 2 r)). Where the two are close, it integrates the derivative instead.
static double log_mills_difference(double z, double r) {
    const double m = z + r;
    if (z > 1e9) // M(z) = 1 / z, whose derivative may underflow
        return log_quotient(r, 0.5 * z + r) - scalar_log(z);
    if (r > 0.02 * fmax(m, 1))
        return scalar_log(mills_ratio(z) - mills_ratio(m + r));
    double sum = 0;
    for (int i = 0; i < 2; i++)
        sum += WEIGHTS[i] *
               (mills_ratio_decline(m - r * NODES[i]) + mills_ratio_decline(m + r * NODES[i]));
    return scalar_log(r) + scalar_log(sum);
}

static LawPoint inverse_gaussian_at(const void *parameters, double x) {
    const InverseGaussian *law = parameters;
    const double r = sqrt(law->shape) / sqrt(x);
    const double z = isinf(law->mean) ? -r : r * ((x - law->mean) / law->mean);
    const double log_normal = log_normal_density(z);
    if (!(log_normal > -INFINITY)) {
        const Tails at_mean = {-LOG_2, -LOG_2};
        return (LawPoint){isnan(z) ? at_mean : normal_tails(z), -INFINITY, NAN};
    }
    const double far = z + 2 * r;
    const Tails tails =
        z < -0.5 ? tails_from_lower(log_normal + scalar_log(mills_ratio(-z) + mills_ratio(far)))
                 : tails_from_upper(log_normal + log_mills_difference(z, r));
    return (LawPoint){tails, log_normal + scalar_log(r), -0.5 * (1 + z * far)};
}

// The x at which r (x / mean - 1) = z.
static double point_of(InverseGaussian law, double z) {
    const double sum = fabs(z) + sqrt(z * z + 4 * law.shape / law.mean);
    const double half = 0.5 * sum;
    return z <= 0 ? law.shape / half / half : law.mean * half / law.shape * (law.mean * half);
}

static double inverse_gaussian_guess(InverseGaussian law, Tails target) {
    const double z = special_normal_invert(target.lower, target.upper);
    const double concentration = law.shape / law.mean;
    const double bulk = point_of(law, z - 1 / sqrt(z * z + 4 * concentration + 1));
    if (concentration > 1)
        return bulk;
    // Levy's law, the limit of an infinite mean, has the larger quantiles.
    const double levy_z = target.upper < -5 ? 1.25 * scalar_exp(target.upper)
                                            : special_normal_invert(target.lower - LOG_2, 0);
    const double levy = law.shape / levy_z / levy_z;
    return z > 0 ? fmin(levy, point_of(law, z)) : levy;
}

static Tails inverse_gaussian_tails(double mean, double shape, double x) {
    if (!(mean > 0) || !finite_positive(shape) || isnan(x))
        return (Tails){NAN, NAN};
    if (!finite_positive(x))
        return x > 0 ? ABOVE_SUPPORT : BELOW_SUPPORT;
    return inverse_gaussian_at(&(InverseGaussian){mean, shape}, x).tails;
}

double special_log_inverse_gaussian_cdf(double mean, double shape, double x) {
    return inverse_gaussian_tails(mean, shape, x).lower;
}

double special_log_inverse_gaussian_sf(double mean, double shape, double x) {
    return inverse_gaussian_tails(mean, shape, x).upper;
}

double special_inverse_gaussian_invert(double mean, double shape, double logp, double logq) {
    if (!(mean > 0) || !finite_positive(shape) || !tails_valid(logp, logq))
        return NAN;
    const InverseGaussian law = {mean, shape};
    const Tails target = tails_from_smaller(logp, logq);
    return tails_solve(inverse_gaussian_at, &law, target, inverse_gaussian_guess(law, target));
}
