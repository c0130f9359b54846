// The complete-data likelihood of a family is a product of pieces. Each owns a stretch of the
// point and a stretch of the expected sufficient statistics, the sums, in which Q is linear.
#pragma once

#include "engine/base/arena.h"

#include <math.h>

// No probability or rate goes below this, so each can grow again, and none underflows.
#define LEAST_RATE 1e-100
// One that accounts for a smaller expected count is taken to lie on its bound, at 0.
#define LEAST_COUNT 1e-3

typedef enum {
    TROUBLE_NONE,
    TROUBLE_COLLAPSED, // a variance went to 0, where the likelihood has no bound
    TROUBLE_EMPTIED,   // a component lost all its rows
    TROUBLE_NOT_FINITE,
} Trouble;

// A way in which the point is free to move, by about one complete-data standard error.
typedef struct {
    size_t first, count;
    double *steps;
} Direction;

typedef LIST(Direction) Directions;

typedef enum { FORM_FULL, FORM_DIAGONAL, FORM_SPHERICAL } Form;

typedef struct {
    Form form;
    bool shared;
} Structure;

typedef struct Piece Piece;

// A piece at some point: the pointers are to its own stretches.
typedef struct {
    const Piece *piece;
    const double *point, *sums;
    double *scratch;
} PieceAt;

typedef struct {
    Trouble (*maximize)(PieceAt at, double *next);
    // The rough standard error of each number, by which steps are measured.
    void (*units)(PieceAt at, double *units);
    // The gradient of Q at `where`, for sums that were found at the point.
    void (*slope)(PieceAt at, const double *where, double *slope);
    void (*directions)(PieceAt at, Arena *arena, Directions *directions);
    bool positive; // its numbers are, and may tend to 0
    bool adds_to_one;
} PieceRules;

struct Piece {
    const PieceRules *rules;
    size_t size, sum_count, free_count, scratch;
    size_t at, sums_at; // set by family_add

    // Of Gaussians.
    size_t count, dimension;
    Structure structure;
    const void *detail;
};

// Probabilities. The sums are the count of each outcome.
Piece shares_piece(size_t count);

// Poisson or exponential rates. The sums are an exposure and a count for each.
Piece rates_piece(size_t count);

// A shape and a rate. The sums are of 1, y and log y.
Piece gamma_piece(void);

// For each component, a mean and a whole covariance matrix. Its sums are of 1, of the deviations
// from its mean, and of their products: the lower triangle by rows if the form is full, and else
// the squares. `variances` are those of the data, beside which a collapse is judged.
Piece gaussians_piece(size_t count, size_t dimension, Structure structure, const double *variances);

// The steps, all zeros, of a new direction over so many of the piece's numbers.
static inline double *add_direction(PieceAt at, Arena *arena, Directions *directions, size_t first,
                                    size_t count) {
    const Direction direction = {at.piece->at + first, count, NEW(arena, double, count)};
    PUSH(arena, *directions, direction);
    return direction.steps;
}

// The standard error of a count, which is kept within the count itself.
static inline double count_step(double count) {
    return count < 1 ? count : sqrt(count);
}
