// Newton's method, and those that put another matrix in the place of the Hessian.
#include "engine/fit/smooth/parts.h"

// Far from the optimum, a step beyond the unknowns' usual sizes tends to end in the wrong valley.
// Damping turns it towards the gradient, and the line search may stretch it again.
static void damped_step(Solver *solver, const double *matrix) {
    double damping = solver->at->damping;
    model_step(solver, matrix, damping);
    while (damping < 1 && solver_boldness(solver, solver->step) > 1) {
        damping = fmax(10 * damping, 1e-7);
        model_step(solver, matrix, damping);
    }
}

static void by_hessian(Solver *solver) {
    damped_step(solver, guiding_matrix(solver, CURVATURE_HESSIAN));
}

static void by_differences(Solver *solver) {
    difference_hessian(solver, solver->scratch->matrix);
    damped_step(solver, solver->scratch->matrix);
}

// Gauss-Newton and Fisher scoring.
static void by_surrogate(Solver *solver) {
    damped_step(solver, guiding_matrix(solver, CURVATURE_SURROGATE));
}

const Method NEWTON = {.propose = by_hessian, .stretch = 0.2, .iterations = 1000};
const Method DISCRETE_NEWTON = {.propose = by_differences, .stretch = 0.2, .iterations = 1000};
const Method SURROGATE_NEWTON = {.propose = by_surrogate, .stretch = 0.2, .iterations = 2000};
