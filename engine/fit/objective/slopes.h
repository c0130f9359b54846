// The gradient and the Hessian of a sum over rows, as sums over the same rows.
#pragma once

#include "engine/fit/objective/tracing.h"

// Appends the gradient of `total` in the n unknowns, or for order 2 the lower triangle of its
// Hessian, by rows.
void add_derivatives(const Tracing *tracing, size_t n, Term total, unsigned order, Terms *terms);

// Roughly how many operations the Hessian would add.
size_t hessian_size(const Tracing *tracing, size_t n, Term total);
