// The expansions that the incomplete gamma and beta functions share. The gamma law of shape a is
// the limit of the beta law as b grows, so b may be infinite in all of them.
#pragma once

#include <stdbool.h>

#include "kernels/special/logarithms.h"
#include "kernels/special/tails.h"

// No series or fraction needs this many terms where it is used.
enum { MAX_EXPANSION_TERMS = 400 };

// Whether the power series about zero suits shape a at bx, which for the gamma law is the point.
static inline bool near_zero(double a, double bx) {
    return a < 2 && bx < 2.5;
}

// log(1 + a sum over n >= 1 of (1 - b)...(n - b) x^n / (n! (a + n))), the factor by which the
// lower tail differs from its leading power. Its error shrinks with a, so the upper tail can be
// taken from it even where the lower is almost 1.
double log_series_near_zero(double a, double bx, double x);

// Whether a point lies where series and continued fractions would be long.
static inline bool near_sharp_peak(double smaller_shape, double deviance) {
    return smaller_shape > 250 && deviance < 0.06 * smaller_shape;
}

// Temme's uniform expansion. The deviance is the fall of log(x^a (1 - x)^b) from its peak.
Tails tails_near_sharp_peak(double a, double b, double deviance, bool above_peak);

// Steed's forward evaluation of b0 + a1 / (b1 + a2 / (b2 + ...)).
typedef struct {
    double value;
    double change;
    double ratio; // of the last two denominators
} Fraction;

static inline Fraction fraction_start(double b0, double a1, double b1) {
    return (Fraction){b0 + a1 / b1, a1 / b1, 1 / b1};
}

static inline void fraction_extend(Fraction *fraction, double a, double b) {
    const double carried = a * fraction->ratio;
    fraction->ratio = 1 / (b + carried);
    fraction->change *= -carried * fraction->ratio;
    fraction->value += fraction->change;
}

static inline bool fraction_moving(const Fraction *fraction) {
    return fabs(fraction->change) > NEGLIGIBLE * fabs(fraction->value);
}
