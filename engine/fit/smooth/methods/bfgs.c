// The update of rank two by Broyden, Fletcher, Goldfarb and Shanno.
#include "engine/fit/smooth/parts.h"

static void learn(Solver *solver) {
    const size_t n = solver->count;
    const double *turned = solver->turned;
    double *expected = solver->scratch->right;
    matrix_apply(solver->memory, solver->moved, n, expected);
    const double found = vector_dot(turned, solver->moved, n);
    const double modelled = vector_dot(expected, solver->moved, n);
    if (!(found > 0 && modelled > 0)) // the matrix would not stay positive definite
        return;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            solver->memory[i * n + j] +=
                turned[i] * turned[j] / found - expected[i] * expected[j] / modelled;
}

const Method BFGS = {matrix_memory, guess_matrix,   propose_by_memory,
                     learn,         .stretch = 0.5, .iterations = 5000};
