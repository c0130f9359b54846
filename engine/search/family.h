// The ways in which a search moves a draw. In each, the log of the density ratio is linear in
// three sums over all the times that the draw runs: S, A and B.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    FAMILY_NONE,
    FAMILY_SCORE,  // shifts the normal score z by t. S = sum z, A = sum 1, B = sum z^2
    FAMILY_DRIFT,  // of a Brownian motion. S = sum dW, A = sum dt
    FAMILY_RATE,   // multiplies a gamma law's mean by exp(t). S = sum rate x, A = sum shape
    FAMILY_COUNT,  // tilts a Poisson law. S = sum x, A = sum mean
    FAMILY_CHANCE, // tilts a binomial law. S = sum x, A = sum n, B = sum n p
} Family;

typedef struct {
    double s, a, b;
} Sums;

enum { SUM_COUNT = 3 };

// All zeros leaves the draw as it is.
typedef struct {
    double t;
    double widening; // a score's spread, less 1
    double p;        // a binomial law's usual chance, around which its ratio is taken as linear
} Move;

static inline bool is_still(Move move) {
    return move.t == 0 && move.widening == 0;
}

static inline double sums_dot(Sums x, Sums y) {
    return x.s * y.s + x.a * y.a + x.b * y.b;
}

// The log ratio is the dot product of these with the sums.
Sums move_slopes(Family family, Move move);

// The one move that best fits all these means of sums, taken over an effective `size` of samples.
Move move_fit(Family family, const Sums *means, size_t count, double size);

// The move for a coordinate with these means.
Move move_for(Move move, Sums means);

// The Kullback-Leibler divergence of the moved draw from the draw, given its usual sums.
double move_divergence(Family family, Move move, Sums usual);
