// Sobol points before scrambling. Their binary digits are reversed: the lowest bit is worth 1/2.
#pragma once

#include "kernels/kernels.h"

enum { SOBOL_DIGITS = 32 };

// Joe and Kuo's numbers (see NOTICE), written at build time by kernels/tools/sobol_directions.py.
extern const uint32_t sobol_directions[SOBOL_DIMENSIONS][SOBOL_DIGITS];

// In Gray-code order, where a point differs from the one before by one direction number.
static inline uint32_t sobol_digits(uint32_t dimension, uint32_t point) {
    const uint32_t gray = point ^ point >> 1;
    uint32_t digits = 0;
    for (uint32_t k = 0; k < SOBOL_DIGITS; k++)
        digits ^= sobol_directions[dimension][k] & -(gray >> k & 1);
    return digits;
}
