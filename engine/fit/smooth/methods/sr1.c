// The symmetric update of rank one. Its matrix need not stay positive definite.
#include "engine/fit/smooth/parts.h"

static void learn(Solver *solver) {
    const size_t n = solver->count;
    double *miss = solver->scratch->right;
    matrix_apply(solver->memory, solver->moved, n, miss);
    double size = 0;
    for (size_t i = 0; i < n; i++) {
        miss[i] = solver->turned[i] - miss[i];
        size += fabs(miss[i] * solver->moved[i]);
    }
    const double along = vector_dot(miss, solver->moved, n);
    for (size_t k = 0; fabs(along) > 1e-6 * size && k < n * n; k++)
        solver->memory[k] += miss[k / n] * miss[k % n] / along;
}

const Method SR1 = {matrix_memory,  guess_matrix,   propose_by_memory, learn,
                    .stretch = 0.5, .refresh = 200, .iterations = 5000};
