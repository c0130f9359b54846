// What the tests of the special functions share.
#pragma once

#include <float.h>

#include "kernels/operations.h"
#include "kernels/special/special.h"
#include "tests/testing.h"

// A seeded uniform number in (0, 1), by Knuth's 64-bit congruential generator.
static inline double draw(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return ((double)(*state >> 12) + 0.5) * 0x1p-52;
}

static inline double draw_scale(uint64_t *state, double least, double most) {
    return exp(log(least) + draw(state) * (log(most) - log(least)));
}

// A log density may cross zero, so its error is absolute there. A log tail near zero is minus the
// other tail, whose own log is what rounding disturbs.
static inline double log_tolerance(Operation operation, double wanted) {
    if (operation == OP_LOG_BETA || strstr(operation_name(operation), "density"))
        return 1e-13 * fmax(fabs(wanted), 1);
    const double size = fmax(fabs(wanted), DBL_MIN);
    return size * (1e-13 - 5e-15 * fmin(log(size), 0));
}

static inline void check_log(Operation operation, const double *operands, double wanted) {
    const double got = operation_apply(operation, operands);
    if (!(got == wanted || fabs(got - wanted) <= log_tolerance(operation, wanted)))
        fail_msg("%s(%.17g, %.17g, %.17g, %.17g) is %.17g, wanted %.17g", operation_name(operation),
                 operands[0], operands[1], operands[2], operands[3], got, wanted);
}

#define OPERANDS(...) ((const double[MAX_OPERANDS]){__VA_ARGS__})
