#include "kernels/special/tails.h"

#include <stdint.h>
#include <string.h>

#include "kernels/scalar_math.h"
#include "kernels/special/logarithms.h"

// After this many steps only bisection is used, which ends within 64 more.
enum { MAX_HALLEY_STEPS = 24 };

// Halley's method cubes the error, so a step of this relative size is the last one.
#define LAST_STEP 4e-6

// A slope comes from the difference of two logs, which is noise if they are larger than this.
#define MAX_LOG_FOR_SLOPE 1e13

double middle_double(double low, double high) {
    uint64_t bits[2];
    memcpy(&bits[0], &low, sizeof low);
    memcpy(&bits[1], &high, sizeof high);
    const uint64_t middle_bits = bits[0] + (bits[1] - bits[0]) / 2;
    double middle;
    memcpy(&middle, &middle_bits, sizeof middle);
    return middle;
}

typedef struct {
    double next; // NaN if there is no slope to follow
    bool last;
} Step;

// Halley's step for the log of a tail against log x. The sign is 1 for the lower tail, else -1.
static Step halley_step(double x, LawPoint point, double log_tail, double miss, double sign) {
    if (!(log_tail > -MAX_LOG_FOR_SLOPE))
        return (Step){NAN, false};
    const double slope = sign * scalar_exp(point.log_density - log_tail);
    if (!isnormal(slope))
        return (Step){NAN, false};
    const double bend = point.score - slope;
    const double newton = -miss / slope;
    const double damping = 1 + 0.5 * newton * bend;
    const double step = damping > 0.5 && damping < 4 ? newton / damping : newton;
    const double next = fabs(step) < 0.5 ? x + x * scalar_expm1(step) : x * scalar_exp(step);
    const bool small = fabs(newton) * (1 + fabs(bend)) < LAST_STEP && fabs(miss) < 1e-3;
    return (Step){next, small || (next == x && fabs(miss) < -0.1 * log_tail)};
}

// Trying the last double before 0 or inf settles at once whether the root lies beyond it.
static double within_doubles(double x) {
    if (x < DBL_TRUE_MIN)
        return DBL_TRUE_MIN;
    return x > DBL_MAX ? DBL_MAX : x;
}

double tails_solve(LawAt law_at, const void *law, Tails target, double guess) {
    const bool use_lower = target.lower <= target.upper;
    const double wanted = use_lower ? target.lower : target.upper;
    const double sign = use_lower ? 1 : -1;
    if (isinf(wanted))
        return use_lower ? 0 : INFINITY;
    double low = 0;
    double high = INFINITY;
    double x = isnan(guess) ? 1 : within_doubles(guess);
    for (int steps = 0; x > low; steps++) {
        const LawPoint point = law_at(law, x);
        const double log_tail = use_lower ? point.tails.lower : point.tails.upper;
        const double miss = log_tail - wanted;
        if (miss == 0)
            return x;
        if (isnan(miss))
            return NAN;
        *(sign * miss < 0 ? &low : &high) = x;
        const Step step = halley_step(x, point, log_tail, miss, sign);
        if (step.last)
            return step.next;
        x = within_doubles(step.next);
        if (steps >= MAX_HALLEY_STEPS || !(x > low && x < high))
            x = middle_double(low, high);
    }
    return low == 0 ? 0 : high;
}
