// Test data that owes nothing to the engine's own generator.
#pragma once

#include <math.h>
#include <stdint.h>

// SplitMix64.
static inline double sample_uniform(uint64_t seed, uint64_t index) {
    uint64_t z = (seed << 40) + index * UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return ((double)((z ^ (z >> 31)) >> 12) + 0.5) * 0x1p-52;
}
