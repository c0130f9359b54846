// The recursions of a hidden Markov model. Its point begins with the initial law, and then each
// state's law of the next.
#pragma once

#include "engine/fit/families/hidden/hidden.h"

// The law of each row's state, given the rows so far and given all: state k's at k * stride + row.
typedef struct {
    Desk desk;
    const double *point;
    size_t count, stride;
    double *filtered, *smoothed;
    double *rest; // of the scratch
} Trellis;

size_t trellis_size(const Hidden *hidden);

// Gives the log likelihood, or NaN if the point is not valid. Adds the expected count of each
// first state and each transition to `counts`.
double trellis_fill(Trellis *trellis, Visit visit, double *counts);

// Where, in the point and in the sums, the law of this row's state begins, if the last was j.
static inline size_t law_after(const Trellis *trellis, size_t row, size_t j) {
    return trellis->desk.hidden->begins[row] ? 0 : (j + 1) * trellis->count;
}

// As FamilyRules describes them. A row's part is what it adds to the sums expected so far.
void markov_missing(Visit visit, double *matrix);
void markov_empirical(Visit visit, double *matrix);
size_t markov_matrix_scratch(const Hidden *hidden);
