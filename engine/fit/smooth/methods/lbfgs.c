// BFGS with a limited memory, over the unknowns that no bound holds.
#include "engine/fit/smooth/parts.h"

enum { PAIRS = 12 };

// A diagonal, and then a ring of past moves, each with its change of the gradient.
static size_t memory(size_t count) {
    return (1 + 2 * PAIRS) * count;
}

static double *pair(const Solver *solver, uint64_t iteration) {
    return solver->memory + (1 + 2 * (iteration % PAIRS)) * solver->count;
}

static void begin(Solver *solver) {
    guess_diagonal(solver, solver->memory);
}

static double free_dot(const Solver *solver, size_t count, const double *a, const double *b) {
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += a[solver->scratch->free[k]] * b[solver->scratch->free[k]];
    return sum;
}

static void add_to_step(Solver *solver, size_t count, double factor, const double *v) {
    for (size_t k = 0; k < count; k++)
        solver->step[solver->scratch->free[k]] += factor * v[solver->scratch->free[k]];
}

// The two-loop recursion. Pairs that show no positive curvature are passed over.
static void propose(Solver *solver) {
    const size_t n = solver->count;
    const uint64_t age = solver->at->age;
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        solver->step[i] = 0;
        if (solver_is_free(solver, i))
            solver->scratch->free[count++] = i;
    }
    add_to_step(solver, count, -1, solver->gradient);
    const size_t depth = age < PAIRS ? (size_t)age : PAIRS;
    double curvatures[PAIRS];
    double shares[PAIRS];
    for (size_t k = 0; k < depth; k++) {
        const double *moved = pair(solver, age - 1 - k);
        curvatures[k] = free_dot(solver, count, moved, moved + n);
        shares[k] =
            curvatures[k] > 0 ? free_dot(solver, count, moved, solver->step) / curvatures[k] : 0;
        add_to_step(solver, count, -shares[k], moved + n);
    }
    for (size_t i = 0; i < n; i++)
        solver->step[i] /= solver->memory[i];
    for (size_t k = depth; k-- > 0;) {
        const double *moved = pair(solver, age - 1 - k);
        if (curvatures[k] > 0)
            add_to_step(solver, count,
                        shares[k] -
                            free_dot(solver, count, moved + n, solver->step) / curvatures[k],
                        moved);
    }
}

// The diagonal is scaled to the newest pair, and then takes the diagonal of its BFGS update.
static void learn(Solver *solver) {
    const size_t n = solver->count;
    const double *moved = solver->moved;
    const double *turned = solver->turned;
    double *diagonal = solver->memory;
    memcpy(pair(solver, solver->at->age), moved, n * sizeof *moved);
    memcpy(pair(solver, solver->at->age) + n, turned, n * sizeof *turned);
    const double found = vector_dot(moved, turned, n);
    double scale = 0;
    double modelled = 0;
    for (size_t i = 0; i < n; i++) {
        scale += solver_is_free(solver, i) ? turned[i] * turned[i] / diagonal[i] / found : 0;
        modelled += diagonal[i] * moved[i] * moved[i];
    }
    for (size_t i = 0; isnormal(scale) && scale > 0 && i < n; i++) {
        const double kept = 1 - diagonal[i] * moved[i] * moved[i] / modelled;
        diagonal[i] = scale * diagonal[i] * fmax(kept, 1e-8) + turned[i] * turned[i] / found;
    }
}

const Method LBFGS = {memory, begin, propose, learn, .stretch = 0.5, .iterations = 20000};
