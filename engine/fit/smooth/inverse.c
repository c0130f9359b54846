// The inverse of a Hessian or an information, which may be singular.
#include "engine/fit/smooth/parts.h"

// With a unit diagonal, an eigenvalue below this is lost in the error of the matrix.
static const double LEAST_EXACT = 1e-12, LEAST_DIFFERENCED = 1e-8;
// An unknown with more than this part in such an eigenvector is undetermined.
static const double LEAST_PART = 1e-4;

static void gather(const Solver *solver, const double *matrix, size_t count) {
    const Scratch *s = solver->scratch;
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < count; b++)
            s->factor[a * count + b] =
                matrix[s->free[a] * solver->count + s->free[b]] / s->scales[a] / s->scales[b];
}

static bool invert_regular(const Solver *solver, size_t count, double least) {
    const Scratch *s = solver->scratch;
    if (!cholesky_factor(s->factor, count, least))
        return false;
    cholesky_invert(s->factor, count, s->matrix);
    for (size_t a = 0; a < count; a++)
        if (!(s->matrix[a * (count + 1)] * least < 1))
            return false;
    return true;
}

// What the singular directions leave alone still has its variance in the generalised inverse.
static void invert_singular(const Solver *solver, size_t count, double least, bool *undetermined) {
    const Scratch *s = solver->scratch;
    bool finite = count <= MAX_SPECTRAL;
    for (size_t k = 0; k < count * count; k++) {
        finite = finite && isfinite(s->factor[k]);
        s->matrix[k] = 0;
    }
    for (size_t a = 0; !finite && a < count; a++)
        undetermined[s->free[a]] = true;
    if (!finite)
        return;
    symmetric_eigen(s->factor, count, s->values, s->vectors);
    for (size_t k = 0; k < count; k++) {
        const double *axis = s->vectors + k * count;
        for (size_t a = 0; a < count; a++) {
            undetermined[s->free[a]] |= s->values[k] <= least && fabs(axis[a]) > LEAST_PART;
            for (size_t b = 0; s->values[k] > least && b < count; b++)
                s->matrix[a * count + b] += axis[a] * axis[b] / s->values[k];
        }
    }
}

// Along a bent ridge, the slope that is left shows as a curvature.
static double least_eigenvalue(const Solver *solver, size_t count) {
    const Scratch *s = solver->scratch;
    double least = s->differenced || solver->objective.groups ? LEAST_DIFFERENCED : LEAST_EXACT;
    for (size_t a = 0; a < count && !solver->objective.groups; a++) {
        const size_t i = s->free[a];
        const double size = fmax(fabs(solver->x[i]), 1e-2 * solver_reach(solver, i));
        const double left = fabs(solver->gradient[i]) / (s->scales[a] * s->scales[a] * size);
        least = fmax(least, fmin(30 * left, 1e-6));
    }
    return least;
}

bool solver_invert(Solver *solver, const double *matrix, double *inverse, bool *undetermined) {
    const Scratch *s = solver->scratch;
    const size_t n = solver->count;
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        const bool inside = !solver_on_bound(solver, i);
        undetermined[i] = inside && !(matrix[i * (n + 1)] > 0);
        if (inside && !undetermined[i]) {
            s->scales[count] = sqrt(matrix[i * (n + 1)]);
            s->free[count++] = i;
        }
    }
    const double least = least_eigenvalue(solver, count);
    gather(solver, matrix, count);
    if (!invert_regular(solver, count, least)) {
        gather(solver, matrix, count);
        invert_singular(solver, count, least, undetermined);
    }
    memset(inverse, 0, n * n * sizeof *inverse);
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < count; b++)
            inverse[s->free[a] * n + s->free[b]] =
                s->matrix[a * count + b] / s->scales[a] / s->scales[b];
    return !memchr(undetermined, true, n);
}
