// Shortens a step that worsens the objective or is not finite, and stretches one that ends on a
// steep slope. Trial points are brought within the bounds.
#include "engine/fit/smooth/parts.h"

enum { MAX_TRIALS = 120, MAX_STRETCHES = 12, MAX_REFINEMENTS = 8 };

// A first trial moves no unknown by more than this many times its usual size.
static const double BOLDEST = 10;
static const double ENOUGH_GAIN = 1e-4, ENOUGH_FLATTENING = 0.9; // Wolfe's two conditions

typedef struct {
    double value;
    double slope_before, slope_after; // along the whole move
    bool improves;
} Trial;

static Trial try_length(Solver *solver, double length, double best) {
    const Scratch *scratch = solver->scratch;
    const size_t n = solver->count;
    solver_place(solver, solver->step, length, scratch->trial);
    for (size_t i = 0; i < n; i++)
        solver->moved[i] = scratch->trial[i] - solver->x[i];
    Trial trial = {INFINITY, vector_dot(solver->gradient, solver->moved, n), 0, false};
    if (!(trial.slope_before < 0))
        return trial;
    const double start = solver->at->value;
    const double wanted = start + ENOUGH_GAIN * trial.slope_before;
    // A gradient by differences is dear, and wasted on a point that is worse.
    if (solver->objective.groups && solver->objective.jumps &&
        (trial.value = solver_evaluate(solver, scratch->trial, NULL)) > fmin(wanted, best))
        return trial;
    trial.value = solver_evaluate(solver, scratch->trial, scratch->trial_gradient);
    if (!isfinite(trial.value))
        return trial;
    trial.slope_after = vector_dot(scratch->trial_gradient, solver->moved, n);
    // Where rounding hides the gain, the slope can still show it.
    const double rounding = solver_rounding(solver);
    const bool hidden = best == start && -trial.slope_before <= rounding &&
                        trial.value <= start + rounding &&
                        fabs(trial.slope_after) < -ENOUGH_FLATTENING * trial.slope_before;
    trial.improves = hidden || (trial.value < best && trial.value <= wanted);
    return trial;
}

// The least of a parabola through what is known, as a share of the step that failed.
static double shortening(const Trial *trial, double start) {
    if (!isfinite(trial->value))
        return 0.25;
    const double bend = trial->value - start - trial->slope_before;
    return fmin(fmax(-trial->slope_before / (2 * bend), 0.1), 0.5);
}

static bool is_too_short(const Solver *solver) {
    if (solver->objective.groups)
        return solver_extent(solver, solver->moved) < 1;
    for (size_t i = 0; i < solver->count; i++)
        if (fabs(solver->moved[i]) > 1e-15 * fabs(solver->x[i]))
            return false;
    return true;
}

static void accept(Solver *solver, double value, double length) {
    const Scratch *scratch = solver->scratch;
    for (size_t i = 0; i < solver->count; i++) {
        solver->moved[i] = scratch->best[i] - solver->x[i];
        solver->turned[i] = scratch->best_gradient[i] - solver->gradient[i];
        solver->x[i] = scratch->best[i];
        solver->gradient[i] = scratch->best_gradient[i];
    }
    solver->at->value = value;
    solver->at->length = length;
}

bool line_search(Solver *solver, double stretch) {
    const Scratch *scratch = solver->scratch;
    const double start = solver->at->value;
    double length = fmin(1, BOLDEST / solver_boldness(solver, solver->step));
    double good = 0;       // the length of the best trial
    double bad = INFINITY; // the least that failed
    double best = start;
    for (unsigned trials = 0, stretches = 0, refinements = 0; trials < MAX_TRIALS; trials++) {
        const Trial trial = try_length(solver, length, best);
        if (trial.improves) {
            good = length;
            best = trial.value;
            memcpy(scratch->best, scratch->trial, solver->count * sizeof(double));
            memcpy(scratch->best_gradient, scratch->trial_gradient, solver->count * sizeof(double));
            const double steep = isfinite(bad) ? ENOUGH_FLATTENING : stretch;
            if (stretch == 0 || trial.slope_after >= steep * trial.slope_before)
                break;
        } else {
            bad = length;
            const bool hopeless = trial.slope_before < 0 && isfinite(trial.value) &&
                                  -trial.slope_before < 1e-3 * solver_rounding(solver);
            if (stretches || hopeless || is_too_short(solver))
                break;
        }
        if (good == 0)
            length *= stretch == 0 ? 0.5 : shortening(&trial, start);
        else if (isinf(bad) && stretches++ < MAX_STRETCHES)
            length *= stretches < 4 ? 2 : 8;
        else if (isfinite(bad) && refinements++ < MAX_REFINEMENTS)
            length = (good + bad) / 2;
        else
            break;
    }
    if (good > 0)
        accept(solver, best, good);
    return good > 0;
}
