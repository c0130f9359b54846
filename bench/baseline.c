// The 64-step Asian call in hand-tuned plain C, for comparison: Philox and Box-Muller in loops that
// the compiler vectorises, over glibc's vector maths. Usage: baseline REPLICATIONS
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STEPS = 64, PATHS = 256 };
static const double SPOT = 100, STRIKE = 100, RATE = 0.05, VOL = 0.2;
static const double TWO_PI = 6.283185307179586;

static inline double to_uniform(uint32_t low, uint32_t high) {
    const uint64_t bits = ((uint64_t)high << 32 | low) >> 12 | UINT64_C(0x3FF) << 52;
    double x;
    memcpy(&x, &bits, sizeof x);
    return 2 - x;
}

// Philox4x32-10: one block for each path gives its two uniforms in (0, 1].
static void draw_uniforms(uint64_t batch, uint32_t step, double *restrict u, double *restrict v) {
    for (uint32_t path = 0; path < PATHS; path++) {
        uint32_t word[4] = {path, step, (uint32_t)batch, (uint32_t)(batch >> 32)};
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
static void box_muller(double *restrict u, double *restrict v) {
    _Alignas(64) double radius[PATHS];
    for (int path = 0; path < PATHS; path++)
        radius[path] = sqrt(-2 * log(u[path]));
    for (int path = 0; path < PATHS; path++)
        u[path] = radius[path] * cos(TWO_PI * v[path]);
    for (int path = 0; path < PATHS; path++)
        v[path] = radius[path] * sin(TWO_PI * v[path]);
}

static void sum_paths(uint64_t batch, double *restrict total) {
    const double drift = (RATE - VOL * VOL / 2) / STEPS;
    const double spread = VOL / sqrt(STEPS);
    _Alignas(64) double log_return[PATHS] = {0};
    _Alignas(64) double z[2][PATHS];
    for (uint32_t step = 0; step < STEPS; step++) {
        if (step % 2 == 0) {
            draw_uniforms(batch, step, z[0], z[1]);
            box_muller(z[0], z[1]);
        }
        for (int path = 0; path < PATHS; path++) {
            log_return[path] += drift + spread * z[step % 2][path];
            total[path] += exp(log_return[path]);
        }
    }
}

int main(int argc, char **argv) {
    const double wanted = argc == 2 ? strtod(argv[1], NULL) : 0;
    if (wanted < 1 || wanted > 1e15) {
        (void)fputs("usage: baseline REPLICATIONS\n", stderr);
        return 2;
    }
    const uint64_t batches = (uint64_t)ceil(wanted / PATHS);
    double sum = 0;
    double squares = 0;
    for (uint64_t batch = 0; batch < batches; batch++) {
        _Alignas(64) double total[PATHS] = {0};
        sum_paths(batch, total);
        for (int path = 0; path < PATHS; path++) {
            const double payoff = exp(-RATE) * fmax(SPOT / STEPS * total[path] - STRIKE, 0);
            sum += payoff;
            squares += payoff * payoff;
        }
    }
    const double n = (double)batches * PATHS;
    const double price = sum / n;
    printf("{\"price\": %.6f, \"error\": %.6f}\n", price,
           sqrt((squares / n - price * price) / (n - 1)));
    return 0;
}
