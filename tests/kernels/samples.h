// Seeded arguments for the tests of the kernels, and the builds to try them on.
#pragma once

#include "kernels/builds.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { LANES = 256, MAX_BUILDS = 5 };

typedef struct {
    _Alignas(TILE_ALIGNMENT) double x[LANES];
} Tile;

#define AS_ONE(ID, name, operands) 1,
enum { VECTOR_OPERATION_COUNT = sizeof(char[]){VECTOR_OPERATIONS(AS_ONE)} };

// Those that this processor runs, starting with the one that any processor runs.
static inline size_t usable_builds(const Kernels *builds[MAX_BUILDS]) {
    static const char *const names[] = {"scalar", "neon", "avx2", "avx512"};
    size_t count = 0;
    builds[count++] = &build_scalar.kernels;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (kernels_find(names[i]))
            builds[count++] = kernels_find(names[i]);
    return count;
}

// All NaNs count as one.
static inline uint64_t canonical_bits(double x) {
    uint64_t bits = UINT64_MAX;
    if (!isnan(x))
        memcpy(&bits, &x, sizeof bits);
    return bits;
}

// SplitMix64.
static inline uint64_t random_bits(uint64_t *state) {
    uint64_t z = *state += 0x9E3779B97F4A7C15;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 27) * 0x94D049BB133111EB;
    return z ^ z >> 31;
}

static inline double random_between(uint64_t *state, double low, double high) {
    return low + (high - low) * ((double)(random_bits(state) >> 11) * 0x1p-53);
}

// A positive number, with each binary exponent from `low` to `high` equally likely.
static inline double random_size(uint64_t *state, double low, double high) {
    const int exponent = (int)floor(random_between(state, low, high));
    return ldexp(random_between(state, 1, 2), exponent);
}

enum { SAMPLE_KINDS = 8 };

static inline double random_sample(uint64_t *state, unsigned kind) {
    static const double edges[] = {0,       0.5,     1,        2,   3,      0x1p-10,    0x1p-1074,
                                   DBL_MIN, DBL_MAX, INFINITY, NAN, 709.78, 709.79,     745.13,
                                   745.14,  0x1p52,  1e100,    0.7, 1e15,   1 - 0x1p-53};
    const double sign = random_bits(state) % 2 ? 1 : -1;
    switch (kind == SAMPLE_KINDS - 1 ? random_bits(state) % kind : kind) {
    case 0: return sign * edges[random_bits(state) % (sizeof edges / sizeof *edges)];
    case 1: return random_between(state, 0, 1);
    case 2: return random_between(state, -30, 30);
    case 3: return random_between(state, -760, 760);
    case 4: return sign * random_size(state, -1074, 1024);
    case 5: return sign * random_size(state, -60, 60);
    default: return 1 + sign * random_size(state, -53, 0);
    }
}

static inline Tile random_tile(uint64_t *state, unsigned kind) {
    Tile tile;
    for (size_t lane = 0; lane < LANES; lane++)
        tile.x[lane] = random_sample(state, kind % SAMPLE_KINDS);
    return tile;
}

static inline Coordinate random_coordinate(uint64_t *state) {
    Coordinate coordinate = {.key = random_bits(state)};
    coordinate.randomizations = (uint64_t)random_size(state, 1, 12);
    coordinate.size = (uint64_t)random_size(state, 0, 32);
    coordinate.dimension = (uint32_t)(random_bits(state) % SOBOL_DIMENSIONS);
    return coordinate;
}
