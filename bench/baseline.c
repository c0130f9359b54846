// The 64-step Asian call in hand-tuned plain C, for comparison. Usage: baseline REPLICATIONS
#include "bench/peers/plain.h"

#include <stdio.h>
#include <stdlib.h>

enum { STEPS = 64 };
static const double SPOT = 100, STRIKE = 100, RATE = 0.05, VOL = 0.2;

static void sum_paths(Source *source, double *restrict total) {
    const double drift = (RATE - VOL * VOL / 2) / STEPS;
    const double spread = VOL / sqrt(STEPS);
    _Alignas(64) double log_return[PATHS] = {0};
    for (int step = 0; step < STEPS; step++) {
        const double *z = next_normals(source);
        for (int path = 0; path < PATHS; path++) {
            log_return[path] += drift + spread * z[path];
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
    Source source = {0};
    double sum = 0;
    double squares = 0;
    for (uint64_t batch = 0; batch < batches; batch++) {
        _Alignas(64) double total[PATHS] = {0};
        sum_paths(&source, total);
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
