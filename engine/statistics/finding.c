#include "engine/statistics/finding.h"

#include "kernels/special/special.h"

#include <math.h>

// Below so many hits or misses, a symmetric interval covers visibly less than it claims.
enum { EXACT_BELOW = 100 };

double times_power_of_two(double x, double exponent) {
    return ldexp(x, (int)fmax(-4000, fmin(exponent, 4000)));
}

Finding finding_unscaled(Finding finding) {
    finding.value = times_power_of_two(finding.value, finding.exponent);
    finding.standard_error = times_power_of_two(finding.standard_error, finding.exponent);
    finding.rounding = times_power_of_two(finding.rounding, finding.exponent);
    finding.exponent = 0;
    return finding;
}

Confidence confidence_at(double level, double degrees_of_freedom) {
    return (Confidence){level, -special_student_t_quantile(degrees_of_freedom, (1 - level) / 2)};
}

static Interval clopper_pearson(double hits, double trials, double level) {
    const double tail = (1 - level) / 2;
    return (Interval){hits > 0 ? special_beta_quantile(hits, trials - hits + 1, tail) : 0,
                      special_beta_quantile(hits + 1, trials - hits, 1 - tail)};
}

// Rounds away from the value, so that an interval narrower than one double still covers.
static double step_out(double value, double step) {
    const double end = value + step;
    return fabs(end - value) < fabs(step) ? nextafter(end, step * INFINITY) : end;
}

Interval finding_interval(const Finding *finding, Confidence confidence) {
    if (isnan(finding->standard_error) || finding->doubt == DOUBT_NEVER_VARIED ||
        finding->doubt == DOUBT_NONE_LEFT || finding->doubt == DOUBT_UNSEEN_DRAW)
        return (Interval){NAN, NAN};
    const double misses = finding->trials - finding->hits;
    if (finding->trials > 0 && finding->hits < EXACT_BELOW && finding->hits <= misses)
        return clopper_pearson(finding->hits, finding->trials, confidence.level);
    if (finding->trials > 0 && misses < EXACT_BELOW) {
        const Interval missed = clopper_pearson(misses, finding->trials, confidence.level);
        return (Interval){1 - missed.high, 1 - missed.low};
    }
    if (finding->standard_error == 0 && finding->doubt != DOUBT_KINK &&
        finding->doubt != DOUBT_STEP_BIAS)
        return (Interval){finding->value, finding->value};
    const double half = confidence.multiplier * finding->standard_error + finding->rounding;
    return (Interval){step_out(finding->value, -half), step_out(finding->value, half)};
}

bool finding_is_settled(const Finding *finding) {
    return finding->doubt == DOUBT_NONE || finding->doubt == DOUBT_CANCELLED ||
           finding->doubt == DOUBT_STEP_BIAS || finding->doubt == DOUBT_KINK;
}
