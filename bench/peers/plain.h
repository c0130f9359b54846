// For work.c: Philox and Box-Muller in loops that the compiler vectorises, over glibc's vector
// maths.
#pragma once

#include <math.h>
#include <stdint.h>
#include <string.h>

enum { PATHS = 256 };

typedef struct {
    _Alignas(64) double draws[2 * PATHS];
    uint64_t batch;
    uint32_t seed;
    int has_spare; // the second half of the normals
} Source;

static inline void source_open(Source *source, unsigned seed, const char *method) {
    (void)method;
    source->seed = seed;
}

static inline const char *source_note(void) {
    return "";
}

static inline double to_uniform(uint32_t low, uint32_t high) {
    const uint64_t bits = ((uint64_t)high << 32 | low) >> 12 | UINT64_C(0x3FF) << 52;
    double x;
    memcpy(&x, &bits, sizeof x);
    return 2 - x;
}

// Philox4x32-10: one block for each path gives its two uniforms in (0, 1].
static inline void draw_uniforms(Source *source, double *restrict u, double *restrict v) {
    const uint64_t batch = source->batch++;
    const uint32_t seed = source->seed;
    for (uint32_t path = 0; path < PATHS; path++) {
        uint32_t word[4] = {path, seed, (uint32_t)batch, (uint32_t)(batch >> 32)};
#pragma GCC unroll 10
        for (uint32_t round = 0; round < 10; round++) {
            const uint64_t product0 = UINT64_C(0xD2511F53) * word[0];
            const uint64_t product1 = UINT64_C(0xCD9E8D57) * word[2];
            word[0] = (uint32_t)(product1 >> 32) ^ word[1] ^ (1 + round * 0x9E3779B9);
            word[1] = (uint32_t)product1;
            word[2] = (uint32_t)(product0 >> 32) ^ word[3] ^ (round * 0xBB67AE85);
            word[3] = (uint32_t)product0;
        }
        u[path] = to_uniform(word[0], word[1]);
        v[path] = to_uniform(word[2], word[3]);
    }
}

// Sine and cosine have a loop each: together they become a sincos, which gcc leaves scalar.
static inline void box_muller(double *restrict u, double *restrict v) {
    const double two_pi = 6.283185307179586;
    _Alignas(64) double radius[PATHS];
    for (int path = 0; path < PATHS; path++)
        radius[path] = sqrt(-2 * log(u[path]));
    for (int path = 0; path < PATHS; path++)
        u[path] = radius[path] * cos(two_pi * v[path]);
    for (int path = 0; path < PATHS; path++)
        v[path] = radius[path] * sin(two_pi * v[path]);
}

static inline const double *next_normals(Source *source) {
    source->has_spare = !source->has_spare;
    if (!source->has_spare)
        return source->draws + PATHS;
    draw_uniforms(source, source->draws, source->draws + PATHS);
    box_muller(source->draws, source->draws + PATHS);
    return source->draws;
}

// The logarithms of uniforms, two for each path.
static inline const double *next_logarithms(Source *source) {
    draw_uniforms(source, source->draws, source->draws + PATHS);
    for (int i = 0; i < 2 * PATHS; i++)
        source->draws[i] = log(source->draws[i]);
    return source->draws;
}

static inline void exp_of(double *out, const double *x, int count) {
    for (int i = 0; i < count; i++)
        out[i] = exp(x[i]);
}

static inline void log_of(double *out, const double *x) {
    for (int i = 0; i < PATHS; i++)
        out[i] = log(x[i]);
}

static inline void add_exp(double *restrict total, double weight, const double *x) {
    for (int i = 0; i < PATHS; i++)
        total[i] += weight * exp(x[i]);
}
