// The random numbers of one start in one iteration, in the order of asking.
#pragma once

#include "kernels/kernels.h"

#include <stdalign.h>

enum { DICE_RUN = 64 };

// Starts with its kernels and stream.
typedef struct {
    alignas(TILE_ALIGNMENT) double run[DICE_RUN];
    const Kernels *kernels;
    Stream stream;
    uint64_t thrown;
} Dice;

static inline double dice_uniform(Dice *dice) {
    if (dice->thrown % DICE_RUN == 0)
        dice->kernels->uniform_run(dice->run, dice->stream, dice->thrown, DICE_RUN);
    return dice->run[dice->thrown++ % DICE_RUN];
}

// From 0 to count - 1.
static inline size_t dice_below(Dice *dice, size_t count) {
    return (size_t)(dice_uniform(dice) * (double)count);
}

// Likewise, but never `other`.
static inline size_t dice_other(Dice *dice, size_t count, size_t other) {
    const size_t pick = dice_below(dice, count - 1);
    return pick + (pick >= other);
}
