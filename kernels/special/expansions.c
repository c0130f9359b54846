#include "kernels/special/expansions.h"

#include "kernels/scalar_math.h"
#include "kernels/special/normal.h"

enum { MAX_PEAK_TERMS = 32 };

double log_series_near_zero(double a, double bx, double x) {
    double term = x - bx;
    double sum = term / (a + 1);
    for (int n = 2; n < MAX_EXPANSION_TERMS && fabs(term) > NEGLIGIBLE * fabs(sum); n++) {
        term *= (n * x - bx) / n;
        sum += term / (a + n);
    }
    return scalar_log1p(a * sum);
}

// Let s^2 / 2 be the deviance. In terms of s the density is the normal one times a smooth g(s),
// with g(0) = 1 and
//     s g' = g - g^3 - skew s g^2 + spread s^2 g.
// That gives the Taylor series of g, which is integrated term by term over s > z. The result is
// in units of the normal density at z.
static double peak_integral(double z, double skew, double spread) {
    double g[MAX_PEAK_TERMS] = {1, -skew / 3};
    double g_squared[MAX_PEAK_TERMS] = {1, 2 * g[1]};
    double moment[2] = {mills_ratio(z), 1};
    double power = 1;
    double term = g[1];
    double sum = moment[0] + term;
    for (int k = 2; k < MAX_PEAK_TERMS; k++) {
        double known = 0;
        double known_square = 0;
        for (int i = 1; i < k; i++) {
            known_square += g[i] * g[k - i];
            known += g[i] * g_squared[k - i];
        }
        g[k] = (spread * g[k - 2] - skew * g_squared[k - 1] - known - known_square) / (k + 2);
        g_squared[k] = known_square + 2 * g[k];
        power *= z;
        moment[k % 2] = power + (k - 1) * moment[k % 2];
        const double previous = term;
        term = g[k] * moment[k % 2];
        if (!isfinite(term)) // z is so large that the sum is lost beside z^2
            break;
        sum += term;
        if (fabs(term) + fabs(previous) < 4 * NEGLIGIBLE * sum)
            break;
    }
    return sum;
}

Tails tails_near_sharp_peak(double a, double b, double deviance, bool above_peak) {
    const double left = sqrt(1 / (1 + a / b) / a);
    const double right = sqrt(1 / (1 + b / a) / b);
    const double skew = above_peak ? left - right : right - left;
    const double integral = peak_integral(sqrt(2 * deviance), skew, left * right);
    const double stirling = stirling_error(a + b) - stirling_error(a) - stirling_error(b);
    const double log_tail = scalar_log(integral) + stirling - LOG_SQRT_2PI - deviance;
    return above_peak ? tails_from_upper(log_tail) : tails_from_lower(log_tail);
}
