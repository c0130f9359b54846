// Newton's kind of step, for any matrix and within the bounds.
#include "engine/fit/smooth/parts.h"

#include <float.h>

enum { MAX_PASSES = 30 };
// With more unknowns, a Hessian costs too much for a first guess.
enum { MAX_GUESSED = 100 };

static const double LEAST_PIVOT = 1e-13;

// No less than would keep a step along the unknown within its usual size.
static double positive_curvature(const Solver *solver, size_t i, double curvature) {
    const double reach = solver_reach(solver, i);
    const double least = fabs(solver->gradient[i]) / reach;
    const double size = isfinite(curvature) ? fmax(fabs(curvature), least) : least;
    return size >= DBL_MIN ? size : 1 / (reach * reach);
}

// The matrix over the free unknowns, with a unit diagonal and then shifted.
static bool factor_free(const Solver *solver, const double *matrix, size_t count, double shift) {
    const Scratch *s = solver->scratch;
    for (size_t a = 0; a < count; a++) {
        const size_t i = s->free[a];
        for (size_t b = 0; b <= a; b++) {
            const size_t j = s->free[b];
            const double entry = matrix[i * solver->count + j] / s->scales[i] / s->scales[j];
            s->factor[a * count + b] = (isfinite(entry) ? entry : 0) + (a == b ? shift : 0);
        }
    }
    return cholesky_factor(s->factor, count, LEAST_PIVOT);
}

// The least shift on a ladder that makes it positive definite, with a margin.
static double find_shift(const Solver *solver, const double *matrix, size_t count) {
    double shift = 1e-10;
    for (size_t a = 0; a < count; a++)
        if (!(matrix[solver->scratch->free[a] * (solver->count + 1)] > 0))
            shift = 0.7;
    while (shift < 1e300 && !factor_free(solver, matrix, count, shift))
        shift *= shift < 1e-3 || shift > 1e3 ? 100 : 3;
    return 2 * shift;
}

// Goes towards the least of the model over the free unknowns, as far as the bounds allow. Returns
// which of them met its bound, or `count` if none did.
static size_t walk(Solver *solver, const double *matrix, size_t count, double shift) {
    const Scratch *s = solver->scratch;
    double *step = solver->step;
    for (size_t a = 0; a < count; a++) {
        const size_t i = s->free[a];
        double slope = solver->gradient[i];
        for (size_t j = 0; j < solver->count; j++)
            slope += step[j] == 0 ? 0 : matrix[i * solver->count + j] * step[j];
        s->right[a] = -slope / s->scales[i] - shift * s->scales[i] * step[i];
    }
    cholesky_solve(s->factor, count, s->right);
    double share = 1;
    double last_step = 0;
    size_t stopped = count;
    for (size_t a = 0; a < count; a++) {
        const size_t i = s->free[a];
        const double change = s->right[a] /= s->scales[i];
        const double room = (change < 0 ? solver->low[i] : solver->high[i]) - solver->x[i];
        if (fabs(room - step[i]) < share * fabs(change)) {
            share = fabs((room - step[i]) / change);
            stopped = a;
            last_step = room;
        }
    }
    for (size_t a = 0; a < count; a++)
        step[s->free[a]] = a == stopped ? last_step : step[s->free[a]] + share * s->right[a];
    return stopped;
}

bool model_step(Solver *solver, const double *matrix, double damping) {
    const Scratch *s = solver->scratch;
    const size_t n = solver->count;
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        solver->step[i] = 0;
        s->scales[i] = sqrt(positive_curvature(solver, i, matrix[i * (n + 1)]));
        if (solver_is_free(solver, i))
            s->free[count++] = i;
    }
    const bool definite = factor_free(solver, matrix, count, damping);
    const double shift = definite ? damping : find_shift(solver, matrix, count) + damping;
    const unsigned passes = n <= MAX_SPECTRAL ? MAX_PASSES : MAX_PASSES / 6;
    for (unsigned pass = 0; pass < passes && count; pass++) {
        if ((pass || !definite) && !factor_free(solver, matrix, count, shift))
            break;
        const size_t stopped = walk(solver, matrix, count, shift);
        if (stopped == count)
            break;
        s->free[stopped] = s->free[--count];
    }
    return definite;
}

void guess_diagonal(Solver *solver, double *diagonal) {
    const size_t n = solver->count;
    const double *hessian = n <= MAX_GUESSED ? guiding_matrix(solver, CURVATURE_HESSIAN) : NULL;
    double steepest = DBL_MIN;
    for (size_t i = 0; i < n; i++)
        steepest = fmax(steepest, fabs(solver->gradient[i]) * solver_reach(solver, i));
    for (size_t i = 0; i < n; i++)
        diagonal[i] = hessian ? positive_curvature(solver, i, hessian[i * (n + 1)])
                              : steepest / solver_reach(solver, i) / solver_reach(solver, i);
}

size_t matrix_memory(size_t count) {
    return count * count;
}

void guess_matrix(Solver *solver) {
    const size_t n = solver->count;
    guess_diagonal(solver, solver->step);
    for (size_t i = 0; i < n * n; i++)
        solver->memory[i] = i % (n + 1) ? 0 : solver->step[i / n];
}

void propose_by_memory(Solver *solver) {
    model_step(solver, solver->memory, 0);
}
