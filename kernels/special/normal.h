// The parts of the normal law that other laws build on.
#pragma once

#include "kernels/special/logarithms.h"
#include "kernels/special/tails.h"

static inline double log_normal_density(double z) {
    return -0.5 * z * z - LOG_SQRT_2PI;
}

Tails normal_tails(double z);

// Mills' ratio P(Z > z) / density(z), for z > -37.
double mills_ratio(double z);

// Minus the derivative of Mills' ratio: 1 - z mills_ratio(z).
double mills_ratio_decline(double z);
