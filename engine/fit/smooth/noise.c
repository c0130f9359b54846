// A simulated objective is rough below some scale, and its optimum is known only within an error.
// Differences must be wider than the roughness, and the fit may stop well within the error.
#include "engine/fit/smooth/parts.h"

enum { MAX_DOUBLINGS = 12, MAX_HALVINGS = 48, MAX_CHORDS = 6, MAX_UNSETTLED = 4, MAX_RIVALS = 48 };
enum { MAX_ZOOMS = 3 }; // which leave a width of some hundred roundings

// A width changes the objective by so many standard errors of that change.
static const double CLEAR = 10;
static const double VAST = 16;         // errors of the value, as the error of a change
static const double NARROW = 1e-4;     // of an unknown's size: the least width, before any zoom
static const double WELL_WITHIN = 0.2; // of a standard error
static const double RIVAL_ERRORS = 2, TIE_ERRORS = 3;
// At a kink, the slope on one side over the change of slope across two widths is up to two widths.
static const double KINK_WIDTHS = 2.5;

static double scatter(Solver *solver, const double *x, double *gradient, double *shares) {
    memcpy(solver->objective.widths, solver->widths, solver->count * sizeof(double));
    return solver->objective.scatter(solver->objective.context, x, gradient, shares);
}

// The error of the change from x, whose shares are in `scratch->shares`, to the mean of one or two
// points.
static double error_of_change(const Solver *solver, const double *shares, size_t count) {
    const size_t groups = solver->objective.groups;
    double variance = 0;
    for (size_t k = 0; k < groups; k++) {
        const double share =
            (shares[k] + shares[(count - 1) * groups + k]) / 2 - solver->scratch->shares[k];
        variance += share * share;
    }
    return sqrt(variance);
}

// Whether the mean of the values at these points stands clear of `value`, that at x.
static bool is_clear(const Solver *solver, double value, const double *values, const double *shares,
                     size_t count, double errors) {
    return fabs((values[0] + values[count - 1]) / 2 - value) >
           errors * error_of_change(solver, shares, count) + 1e-9 * fabs(value);
}

static bool differ_by(Solver *solver, const double *a, const double *b, double errors) {
    const Scratch *s = solver->scratch;
    const double value = scatter(solver, a, NULL, s->shares);
    const double other = scatter(solver, b, NULL, s->other_shares);
    return is_clear(solver, value, &other, s->other_shares, 1, errors);
}

bool differ_clearly(Solver *solver, const double *a, const double *b) {
    return differ_by(solver, a, b, CLEAR / 2);
}

bool solver_ties_with(Solver *solver, const double *point) {
    return !differ_by(solver, solver->x, point, TIE_ERRORS);
}

typedef struct {
    bool defined;
    bool changes, bends; // clear of the noise
} WidthTest;

// Far beyond the scale on which an unknown acts, a few replications may carry the whole change, as
// of a weight or an exponential. It is then no clearer of its noise than a tiny one.
static bool is_vast(const Solver *solver, size_t i, double width, const double *shares) {
    const double *own = solver->scratch->shares;
    const double error = sqrt(vector_dot(own, own, solver->objective.groups));
    return 4 * width < fabs(solver->x[i]) && error > 0 &&
           !(error_of_change(solver, shares, 1) <= VAST * error);
}

static WidthTest test_width(Solver *solver, double value, size_t i, double width) {
    const Scratch *s = solver->scratch;
    WidthTest test = {0};
    double values[2];
    size_t count = 0;
    bool even = true;
    memcpy(s->trial, solver->x, solver->count * sizeof(double));
    for (int side = -1; side <= 1 && (solver->objective.jumps || !test.changes); side += 2) {
        double *shares = s->other_shares + count * solver->objective.groups;
        const double wanted = solver->x[i] + side * width;
        s->trial[i] = fmin(fmax(wanted, solver->low[i]), solver->high[i]);
        even = even && s->trial[i] == wanted;
        if (s->trial[i] == solver->x[i] ||
            !isfinite(values[count] = scatter(solver, s->trial, NULL, shares)))
            continue;
        if (is_vast(solver, i, width, shares))
            return (WidthTest){true, true, true};
        test.changes |= is_clear(solver, value, values + count++, shares, 1, CLEAR);
    }
    test.defined = count > 0;
    test.bends = solver->objective.jumps && count == 2 && even
                     ? is_clear(solver, value, values, s->other_shares, 2, CLEAR)
                     : test.changes;
    return test;
}

static double size_of(const Solver *solver, size_t i) {
    return fmax(fabs(solver->x[i]), solver_reach(solver, i) / 16);
}

static double narrowest_width(const Solver *solver, size_t i) {
    return NARROW * solver_fineness(solver) * size_of(solver, i);
}

// It comes from above, since a width that crosses none of the jumps looks free of noise. Among
// jumps it also keeps within the bounds, as a lopsided difference is biased.
static double tuned_width(Solver *solver, double value, size_t i) {
    const double x = solver->x[i];
    const double reach = solver_reach(solver, i);
    const double size = size_of(solver, i);
    const double room = fmin(x - solver->low[i], solver->high[i] - x);
    const double narrowest = narrowest_width(solver, i);
    double widest = fmin(4 * reach, (solver->high[i] - solver->low[i]) / 2);
    double width = solver->widths[i] > 0 ? 4 * solver->widths[i] : reach / 16;
    if (solver->objective.jumps) {
        widest = room >= size / 16 ? fmin(widest, room) : widest;
        width = size / 8;
    }
    WidthTest test = test_width(solver, value, i, width = fmin(width, widest));
    if (test.defined && !test.changes) {
        for (unsigned k = 0;
             k < MAX_DOUBLINGS && test.defined && !test.changes && !test.bends && width < widest;
             k++)
            test = test_width(solver, value, i, width = fmin(2 * width, widest));
        return test.defined ? width : width / 2;
    }
    for (unsigned k = 0; k < MAX_HALVINGS && width > narrowest; k++) {
        test = test_width(solver, value, i, width / 2);
        if (test.defined && !test.bends)
            break;
        width /= 2;
    }
    return width;
}

void tune_widths(Solver *solver) {
    const double value = scatter(solver, solver->x, NULL, solver->scratch->shares);
    for (size_t i = 0; i < solver->count; i++)
        if (solver->low[i] < solver->high[i])
            solver->widths[i] = tuned_width(solver, value, i);
        else
            solver->widths[i] = 1e-3 * solver_reach(solver, i);
}

bool solver_is_blurred(const Solver *solver, size_t i) {
    return solver->low[i] < solver->high[i] &&
           (solver->objective.jumps || solver_is_free(solver, i)) &&
           solver->widths[i] <= narrowest_width(solver, i);
}

// An unknown may act on a scale far below its size, as a date or a shaft's diameter does.
bool zoom_in(Solver *solver) {
    bool blurred = false;
    for (size_t i = 0; i < solver->count; i++)
        blurred |= solver_is_blurred(solver, i);
    if (!blurred || solver->at->zooms == MAX_ZOOMS)
        return false;
    solver->at->zooms++;
    solver->at->unsettled = 0;
    tune_widths(solver);
    return true;
}

static void add_square(const Solver *solver, const double *inverse, const double *slopes,
                       double *covariance) {
    const size_t n = solver->count;
    double *shift = solver->scratch->right;
    matrix_apply(inverse, slopes, n, shift);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            covariance[i * n + j] += shift[i] * shift[j];
}

// Of the gradient at x: a central difference over twice the width has four times the bias.
static const double *bias_of(Solver *solver, const double *gradient) {
    double *bias = solver->scratch->below;
    for (size_t i = 0; i < solver->count; i++)
        solver->objective.widths[i] = 2 * solver->widths[i];
    const bool defined =
        isfinite(solver->objective.evaluate(solver->objective.context, solver->x, bias));
    for (size_t i = 0; i < solver->count; i++)
        bias[i] = defined && isfinite(bias[i]) ? (bias[i] - gradient[i]) / 3 : 0;
    return bias;
}

// Whether no element of the step is above both so many standard errors and so many widths.
static bool step_is_within(const Solver *solver, double errors, double widths) {
    for (size_t i = 0; i < solver->count; i++) {
        const double error = sqrt(solver->scratch->covariance[i * (solver->count + 1)]);
        if (!(fabs(solver->step[i]) <= fmax(errors * error, widths * solver->widths[i])))
            return false;
    }
    return true;
}

// Richardson's extrapolation. The errors still allow for a bias as large as what it took away.
static void remove_bias(Solver *solver) {
    const Scratch *s = solver->scratch;
    matrix_apply(s->inverse, bias_of(solver, solver->gradient), solver->count, solver->step);
    if (!step_is_within(solver, 3, 1)) // so it comes from a jump, and not from a smooth bend
        return;
    solver_place(solver, solver->step, 1, s->trial);
    solver_move(solver, s->trial);
}

void solver_noise(Solver *solver, const double *inverse, double *covariance) {
    const Scratch *s = solver->scratch;
    const Objective *objective = &solver->objective;
    const size_t n = solver->count;
    memset(covariance, 0, n * n * sizeof *covariance);
    scatter(solver, solver->x, s->above, s->shares);
    for (size_t k = 0; k < objective->groups; k++)
        add_square(solver, inverse, s->shares + k * (n + 1) + 1, covariance);
    if (objective->jumps)
        add_square(solver, inverse, bias_of(solver, s->above), covariance);
}

// Whether the point may be as good as x. Among jumps short changes are mostly noise, so there it
// must be level with x, or clearly better.
static bool is_rival(Solver *solver, double value, const double *point) {
    double *shares = solver->scratch->other_shares;
    const double rise = scatter(solver, point, NULL, shares) - value;
    const double errors = solver->objective.jumps ? -RIVAL_ERRORS : RIVAL_ERRORS;
    return rise == 0 || (isfinite(rise) &&
                         rise + 1e-12 * fabs(value) < errors * error_of_change(solver, shares, 1));
}

// Along row i of the inverse, a parabola rises by 4 errors of that rise within 8 of the unknown.
double solver_rival_distance(Solver *solver, const double *inverse, size_t i, double error) {
    const Scratch *s = solver->scratch;
    const double *row = inverse + i * solver->count;
    const double value = scatter(solver, solver->x, NULL, s->shares);
    const double nearest =
        fmax(4 * RIVAL_ERRORS * error, fmin(solver->widths[i], NARROW * size_of(solver, i)));
    double farthest = 0;
    for (int side = -1; side <= 1; side += 2) {
        const double room = fabs((side < 0 ? solver->low : solver->high)[i] - solver->x[i]);
        double distance = nearest;
        for (unsigned k = 0; k < MAX_RIVALS && distance < room; k++) {
            solver_place(solver, row, side * distance / row[i], s->trial);
            if (!is_rival(solver, value, s->trial))
                break;
            distance *= 2;
            farthest = fmax(farthest, fmin(distance, room));
        }
    }
    return farthest;
}

// Among jumps the values are too rough to judge short steps, so these seek the root of the slope.
static bool settles(Solver *solver, const double *hessian) {
    for (unsigned k = 0; k < MAX_CHORDS; k++) {
        const bool close = step_is_within(solver, WELL_WITHIN, 2e-3);
        if (!solver->objective.jumps) {
            if (close)
                line_search(solver, 0);
            return close;
        }
        solver_place(solver, solver->step, k < 2 ? 1 : 0.5, solver->scratch->trial);
        if (close || !step_is_within(solver, 3, 1) || !solver_move(solver, solver->scratch->trial))
            return close;
        model_step(solver, hessian, 0);
    }
    return step_is_within(solver, 1, 0);
}

static bool widths_are_modest(const Solver *solver) {
    for (size_t i = 0; i < solver->count; i++)
        if (solver->widths[i] > solver_reach(solver, i))
            return false;
    return true;
}

static bool has_room(const Solver *solver) {
    for (size_t i = 0; i < solver->count; i++)
        if (solver->low[i] < solver->high[i])
            return true;
    return false;
}

static Verdict review_at_this_zoom(Solver *solver) {
    const Scratch *s = solver->scratch;
    tune_widths(solver);
    solver_move(solver, solver->x);
    const double *hessian = solver_hessian(solver);
    const bool determined = solver_invert(solver, hessian, s->inverse, s->undetermined);
    solver_noise(solver, s->inverse, s->covariance);
    const bool definite = model_step(solver, hessian, 0) && determined;
    const bool settled = definite && settles(solver, hessian);
    if (settled && widths_are_modest(solver) && !solver->objective.jumps)
        return probe_runaway(solver);
    const bool near =
        settled || step_is_within(solver, 1, solver->objective.jumps ? 1 : KINK_WIDTHS);
    if (!settled && line_search(solver, 0.2)) {
        memcpy(solver->step, solver->moved, solver->count * sizeof(double));
        if (!step_is_within(solver, 0, 1) || solver->at->unsettled++ < MAX_UNSETTLED)
            return VERDICT_GOING;
    }
    const Poll poll = poll_around(solver);
    const Verdict verdict = poll == POLL_IMPROVED ? VERDICT_GOING
                            : poll == POLL_LEVEL  ? VERDICT_LEVEL
                                                  : probe_runaway(solver);
    if (verdict == VERDICT_CONVERGED && settled && solver->objective.jumps)
        remove_bias(solver);
    return verdict == VERDICT_CONVERGED && !near ? VERDICT_STALLED : verdict;
}

Verdict review_simulated(Solver *solver) {
    if (!has_room(solver))
        return VERDICT_CONVERGED;
    const Verdict verdict = review_at_this_zoom(solver);
    if (verdict == VERDICT_GOING || !zoom_in(solver))
        return verdict;
    solver_move(solver, solver->x);
    return VERDICT_GOING;
}
