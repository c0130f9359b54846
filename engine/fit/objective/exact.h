// What depends on no draw, with its derivatives from the graph.
#pragma once

#include "engine/fit/objective/workshop.h"
#include "engine/fit/smooth/solver.h"

typedef struct Exact Exact;

Exact *exact_create(Workshop *workshop, Tracing *tracing);
Objective exact_objective(Exact *exact);

// All the tracing's values, which last until the next call.
const double *exact_values(Exact *exact, const double *x);

// How many squares the objective sums at x, or 0 if it is no sum of squares.
double exact_square_count(Exact *exact, const double *x);

// Whether the objective holds a square of something that moves with the unknowns.
bool has_squares(const Tracing *tracing, size_t count);
