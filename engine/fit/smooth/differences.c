// Derivatives by differences, where the graph has none to give.
#include "engine/fit/smooth/parts.h"

enum { MAX_NARROWINGS = 7 };

static const double FIRST_WIDTH = 1e-5; // of an unknown's usual size

typedef struct {
    double offset, value; // the offset is 0 if a bound or an undefined objective is in the way
} Side;

static Side visit(Solver *solver, const double *x, double value, size_t i, double offset,
                  double *gradient) {
    double *point = solver->scratch->nudged;
    memcpy(point, x, solver->count * sizeof *x);
    point[i] = fmin(fmax(x[i] + offset, solver->low[i]), solver->high[i]);
    const Objective *objective = &solver->objective;
    const double found =
        point[i] == x[i] ? NAN : objective->evaluate(objective->context, point, gradient);
    bool finite = isfinite(found);
    for (size_t j = 0; gradient && j < solver->count; j++)
        finite = finite && isfinite(gradient[j]);
    return finite ? (Side){point[i] - x[i], found} : (Side){0, value};
}

bool mend_gradient(Solver *solver, const double *x, double value, double *gradient) {
    for (size_t i = 0; i < solver->count; i++) {
        if (isfinite(gradient[i]))
            continue;
        const double width = FIRST_WIDTH * (x[i] != 0 ? fabs(x[i]) : solver_reach(solver, i));
        const Side above = visit(solver, x, value, i, width, NULL);
        const Side below = visit(solver, x, value, i, -width, NULL);
        gradient[i] = solver->low[i] == solver->high[i]
                          ? 0
                          : (above.value - below.value) / (above.offset - below.offset);
        if (!isfinite(gradient[i]))
            return false;
    }
    return true;
}

static bool lies_on_parabola(const Solver *solver, size_t i, Side side, double curvature) {
    const double bend = curvature * side.offset * side.offset / 2;
    const double miss = side.value - solver->at->value - solver->gradient[i] * side.offset - bend;
    return fabs(miss) <= 1e-3 * fabs(bend) + solver_rounding(solver);
}

// Says whether the objective is all but a parabola over that width.
static bool difference_row(Solver *solver, size_t i, double width, double *row) {
    const Scratch *s = solver->scratch;
    const Side above = visit(solver, solver->x, solver->at->value, i, width, s->above);
    const Side below = visit(solver, solver->x, solver->at->value, i, -width, s->below);
    const double *upper = above.offset != 0 ? s->above : solver->gradient;
    const double *lower = below.offset != 0 ? s->below : solver->gradient;
    const double span = above.offset - below.offset;
    for (size_t j = 0; j < solver->count; j++)
        row[j] = span > 0 ? (upper[j] - lower[j]) / span : 0;
    return span > 0 && lies_on_parabola(solver, i, above, row[i]) &&
           lies_on_parabola(solver, i, below, row[i]);
}

static void adaptive_row(Solver *solver, size_t i, double *row) {
    const double first = FIRST_WIDTH * solver_reach(solver, i);
    double width = first;
    for (unsigned k = 0; k < MAX_NARROWINGS && width > 1e-13 * fabs(solver->x[i]); k++) {
        if (difference_row(solver, i, width, row))
            return;
        width /= 30;
    }
    difference_row(solver, i, first, row); // a kink, or rounding, which narrowing only made worse
}

void difference_hessian(Solver *solver, double *matrix) {
    const size_t n = solver->count;
    for (size_t i = 0; i < n; i++) {
        if (solver->objective.groups || solver->low[i] == solver->high[i])
            difference_row(solver, i, solver->widths[i], matrix + i * n);
        else
            adaptive_row(solver, i, matrix + i * n);
    }
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++)
            matrix[i * n + j] = matrix[j * n + i] = (matrix[i * n + j] + matrix[j * n + i]) / 2;
}
