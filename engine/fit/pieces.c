// Differences across a jump of the mean say nothing of its slope. So a simulated objective that
// jumps at fixed places is fitted piece by piece, with the jumps as bounds.
#include "engine/fit/fitting.h"
#include "engine/fit/objective/edges.h"

enum {
    PATIENCE = 4,    // a walk ends after so many pieces without a gain
    MAX_SEAMS = 8,   // edges in a row at which the objective does not jump
    MAX_PIECES = 64, // with more, or
    MAX_LEVEL = 3,   // with more that are level, the jumps are taken as stairs
    PIECE_ITERATIONS = 100,
};

static const double NARROWEST = 1.0 / 64; // piece between two jumps, in usual sizes

typedef struct {
    double *start, *low, *high, *optimum;
    double value;
    bool converged;
} Piece;

typedef struct {
    Fitting *fitting;
    Solver *solver;
    Edges *edges;
    double *sizes, *point;
    Piece best, second;
    size_t pieces, level;
    bool stairs;
} Survey;

static double *copy_of(const Survey *survey, const double *numbers) {
    return arena_copy(&survey->fitting->proceeding->arena, numbers, survey->solver->count,
                      sizeof *numbers);
}

static void confine(const Survey *survey, const double *low, const double *high) {
    Solver *solver = survey->solver;
    memcpy(solver->low, low, solver->count * sizeof *low);
    memcpy(solver->high, high, solver->count * sizeof *high);
    simulated_confine(survey->fitting->fitter.simulated, solver->low, solver->high);
}

static double value_with(const Survey *survey, size_t i, double x) {
    const Objective *objective = &survey->solver->objective;
    survey->point[i] = x;
    return objective->evaluate(objective->context, survey->point, NULL);
}

static double bound_of(const Survey *survey, size_t i, int side) {
    const FitRequest *request = survey->fitting->request;
    return side < 0 ? request->low.items[i] : request->high.items[i];
}

// The last value of unknown i before the objective jumps; or else its bound.
static double find_wall(const Survey *survey, const double *from, size_t i, int side) {
    const double bound = bound_of(survey, i, side);
    memcpy(survey->point, from, survey->solver->count * sizeof *from);
    Edge edge;
    for (unsigned k = 0; k < MAX_SEAMS && edges_find(survey->edges, survey->point, i, bound,
                                                     survey->sizes[i], &edge);
         k++) {
        const double inside = value_with(survey, i, edge.inside);
        const double jump = fabs(value_with(survey, i, edge.outside) - inside);
        if (isfinite(jump) && jump > 1e-9 * (fabs(inside) + fabs(survey->best.value)))
            return edge.inside;
    }
    return bound;
}

static Piece first_piece(const Survey *survey, const double *start) {
    const FitRequest *request = survey->fitting->request;
    const Piece piece = {.start = copy_of(survey, start),
                         .low = copy_of(survey, request->low.items),
                         .high = copy_of(survey, request->high.items)};
    for (size_t i = 0; i < request->count; i++) {
        const double low = find_wall(survey, start, i, -1);
        const double high = find_wall(survey, start, i, 1);
        if (low == piece.low[i] || high == piece.high[i] ||
            high - low >= NARROWEST * survey->sizes[i]) {
            piece.low[i] = low;
            piece.high[i] = high;
        }
    }
    return piece;
}

static Piece piece_beside(const Survey *survey, const Piece *piece, size_t i, int side) {
    const Piece next = {.start = copy_of(survey, piece->start),
                        .low = copy_of(survey, piece->low),
                        .high = copy_of(survey, piece->high)};
    const double near = next.start[i] =
        nextafter(side < 0 ? piece->low[i] : piece->high[i], side * HUGE_VAL);
    const double far = find_wall(survey, next.start, i, side);
    next.low[i] = fmin(near, far);
    next.high[i] = fmax(near, far);
    next.start[i] += side * fmin(fabs(far - near) / 2, fmax(survey->sizes[i], fabs(near)) / 8);
    return next;
}

typedef struct {
    Solver *solver;
    const double *start;
    double sign; // of the objective as it is shown
} Climb;

static Iterate climb_once(void *context, const Course *course) {
    const Climb *climb = context;
    const Verdict verdict = course->iterations == 0 && !solver_start(climb->solver, climb->start)
                                ? VERDICT_DEGENERATE
                                : solver_iterate(climb->solver);
    return (Iterate){climb->sign * climb->solver->at->value, INFINITY, NULL, verdict};
}

// By the driver, so that checkpoints keep it. VERDICT_DEGENERATE if it cannot start.
static Verdict climb_from(const Survey *survey, const double *start) {
    const FitRequest *request = survey->fitting->request;
    Climb climb = {survey->solver, start, request->minimizes ? 1 : -1};
    const Drive drive = {.stopping = {.rule = STOP_ON_DISTANCE,
                                      .minimizes = request->minimizes,
                                      .iterations = PIECE_ITERATIONS},
                         .step = climb_once,
                         .context = &climb,
                         .state = survey->solver->at,
                         .state_size = survey->solver->state_size,
                         .label = objective_name(request)};
    return (Verdict)fit_drive(survey->fitting->proceeding, &drive).verdict;
}

// Says whether it is the best so far.
static bool fit_piece(Survey *survey, Piece piece) {
    Solver *solver = survey->solver;
    survey->stairs |= ++survey->pieces > MAX_PIECES;
    confine(survey, piece.low, piece.high);
    const Verdict verdict = climb_from(survey, piece.start);
    if (verdict == VERDICT_DEGENERATE)
        return false;
    survey->stairs |= verdict == VERDICT_LEVEL && ++survey->level > MAX_LEVEL;
    piece.converged = verdict == VERDICT_CONVERGED;
    piece.value = solver->at->value;
    piece.optimum = copy_of(survey, solver->x);
    const bool gains = !survey->best.optimum || piece.value < survey->best.value;
    if (gains) {
        survey->second = survey->best;
        survey->best = piece;
    } else if (!survey->second.optimum || piece.value < survey->second.value) {
        survey->second = piece;
    }
    return gains;
}

// Fits the pieces to both sides of the best one. Says whether one was better.
static bool walk_along(Survey *survey, size_t i) {
    const Piece centre = survey->best;
    for (int side = -1; side <= 1; side += 2) {
        Piece piece = centre;
        for (unsigned idle = 0;
             idle < PATIENCE && !survey->stairs &&
             (side < 0 ? piece.low : piece.high)[i] != bound_of(survey, i, side);) {
            piece = piece_beside(survey, &piece, i, side);
            idle = fit_piece(survey, piece) ? 0 : idle + 1;
        }
    }
    return survey->best.optimum != centre.optimum;
}

static bool has_walls(const Survey *survey, const Piece *piece) {
    for (size_t i = 0; i < survey->solver->count; i++)
        if (piece->low[i] != bound_of(survey, i, -1) || piece->high[i] != bound_of(survey, i, 1))
            return true;
    return false;
}

const double *best_piece(Fitting *fitting, const double *start) {
    Solver *solver = fitting->fitter.solver;
    const FitRequest *request = fitting->request;
    const size_t n = solver->count;
    Survey survey = {fitting, solver,
                     .edges = edges_create(&fitting->fitter.workshop, EDGES_SINGLE)};
    if (!survey.edges || !solver_start(solver, start))
        return start;
    survey.best.value = solver->at->value;
    survey.point = copy_of(&survey, start);
    survey.sizes = copy_of(&survey, start);
    for (size_t i = 0; i < n; i++)
        survey.sizes[i] = solver_reach(solver, i);
    const Piece first = first_piece(&survey, start);
    if (!has_walls(&survey, &first))
        return start;
    const bool fitted = fit_piece(&survey, first);
    for (size_t i = 0, idle = 0; fitted && idle < n; i = (i + 1) % n)
        idle = walk_along(&survey, i) ? 1 : idle + 1;
    if (survey.stairs || !survey.best.converged) {
        confine(&survey, request->low.items, request->high.items);
        return survey.stairs || !fitted ? start : survey.best.start;
    }
    confine(&survey, survey.best.low, survey.best.high);
    fitting->runner_up = survey.second.optimum;
    result_note(fitting->proceeding->result,
                "The objective jumps at fixed places; this is the best of %zu fits between them.",
                survey.pieces);
    return survey.best.start;
}

void look_beyond_joint_edges(Fitting *fitting) {
    const Solver *solver = fitting->fitter.solver;
    Arena *arena = &fitting->proceeding->arena;
    Edges *edges = edges_create(&fitting->fitter.workshop, EDGES_JOINT);
    double *point = arena_copy(arena, solver->x, solver->count, sizeof *point);
    for (size_t k = 0; edges && k < 2 * solver->count; k++) {
        const size_t i = k / 2;
        Edge edge;
        if (!edges_find(edges, point, i, (k % 2 ? solver->high : solver->low)[i],
                        solver_reach(solver, i), &edge) ||
            fabs(edge.outside - point[i]) < 2 * fitting->errors[i])
            continue;
        point[i] = edge.outside;
        if (solver->objective.evaluate(solver->objective.context, point, NULL) <
            solver->at->value) {
            result_warn(fitting->proceeding->result,
                        "this optimum is only a local one: the objective is better beyond a jump, "
                        "at %s; try `method: search`",
                        fit_spell_point(arena, fitting->request, point));
            return;
        }
        point[i] = solver->x[i];
    }
}
