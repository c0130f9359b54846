// Nelder and Mead's search, which needs no derivatives. An iteration is one search from a fresh
// simplex, since a simplex may flatten short of the optimum.
#include "engine/fit/smooth/parts.h"

enum { MOVES_PER_UNKNOWN = 300 };

static const double FIRST_SIZE = 0.1; // of an unknown's usual size

// A vertex is a point, followed by its value.
static double *vertex(const Solver *solver, size_t k) {
    return solver->scratch->simplex + k * (solver->count + 1);
}

static double value_of(const Solver *solver, size_t k) {
    return vertex(solver, k)[solver->count];
}

static void set_vertex(Solver *solver, size_t k, const double *point, double value) {
    memmove(vertex(solver, k), point, solver->count * sizeof *point);
    vertex(solver, k)[solver->count] = value;
}

static void lay_out(Solver *solver) {
    double *point = solver->scratch->trial;
    for (size_t k = 0; k < solver->count; k++) {
        memcpy(point, solver->x, solver->count * sizeof *point);
        const double size = FIRST_SIZE * solver_reach(solver, k);
        const bool up = solver->high[k] - point[k] >= fmin(size, point[k] - solver->low[k]);
        point[k] =
            up ? fmin(point[k] + size, solver->high[k]) : fmax(point[k] - size, solver->low[k]);
        set_vertex(solver, k + 1, point, solver_evaluate(solver, point, NULL));
    }
    set_vertex(solver, 0, solver->x, solver->at->value);
}

// The point centre + length * (from - centre), within the bounds.
static double try_point(Solver *solver, const double *centre, const double *from, double length,
                        double *point) {
    for (size_t i = 0; i < solver->count; i++)
        point[i] =
            fmin(fmax(centre[i] + length * (from[i] - centre[i]), solver->low[i]), solver->high[i]);
    return solver_evaluate(solver, point, NULL);
}

typedef struct {
    size_t best, worst;
    double next_worst;
} Ranking;

static Ranking rank(const Solver *solver) {
    Ranking ranking = {0, 0, -INFINITY};
    for (size_t k = 1; k <= solver->count; k++) {
        ranking.best = value_of(solver, k) < value_of(solver, ranking.best) ? k : ranking.best;
        ranking.worst = value_of(solver, k) >= value_of(solver, ranking.worst) ? k : ranking.worst;
    }
    for (size_t k = 0; k <= solver->count; k++)
        if (k != ranking.worst)
            ranking.next_worst = fmax(ranking.next_worst, value_of(solver, k));
    return ranking;
}

// The lengths are Gao and Han's, which grow milder with the number of unknowns.
static void move(Solver *solver, Ranking ranking) {
    const Scratch *s = solver->scratch;
    const size_t n = solver->count;
    const double mildness = 1 / fmax((double)n, 2);
    const double *worst = vertex(solver, ranking.worst);
    double *centre = s->direction;
    memset(centre, 0, n * sizeof *centre);
    for (size_t k = 0; k <= n; k++)
        for (size_t i = 0; k != ranking.worst && i < n; i++)
            centre[i] += vertex(solver, k)[i] / (double)n;
    const double mirrored = try_point(solver, centre, worst, -1, s->trial);
    const bool leads = mirrored < value_of(solver, ranking.best);
    double other = INFINITY;
    if (leads)
        other = try_point(solver, centre, worst, -1 - 2 * mildness, s->best);
    else if (mirrored >= ranking.next_worst)
        other = try_point(solver, centre, mirrored < worst[n] ? s->trial : worst,
                          0.75 - mildness / 2, s->best);
    if (other < fmin(mirrored, worst[n]))
        set_vertex(solver, ranking.worst, s->best, other);
    else if (leads || mirrored < ranking.next_worst)
        set_vertex(solver, ranking.worst, s->trial, mirrored);
    else
        for (size_t k = 0; k <= n; k++)
            if (k != ranking.best)
                set_vertex(solver, k, s->trial,
                           try_point(solver, vertex(solver, ranking.best), vertex(solver, k),
                                     1 - mildness, s->trial));
}

static bool has_collapsed(const Solver *solver, size_t best) {
    for (size_t k = 0; k <= solver->count; k++)
        for (size_t i = 0; i < solver->count; i++)
            if (fabs(vertex(solver, k)[i] - vertex(solver, best)[i]) >
                solver_resolution(solver, i) * (solver->objective.groups ? 10 : 0.01))
                return false;
    return true;
}

void simplex_search(Solver *solver) {
    lay_out(solver);
    Ranking ranking = rank(solver);
    for (size_t k = 0;
         k < MOVES_PER_UNKNOWN * solver->count && !has_collapsed(solver, ranking.best); k++) {
        move(solver, ranking);
        ranking = rank(solver);
    }
    if (value_of(solver, ranking.best) < solver->at->value)
        solver_move(solver, vertex(solver, ranking.best));
}

const Method SIMPLEX = {.begin = simplex_search, .iterations = 500};
