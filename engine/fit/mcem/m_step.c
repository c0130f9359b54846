#include "engine/fit/mcem/m_step.h"

#include <string.h>

enum { MOST_HALVINGS = 40, MOST_STEPS = 8 };

Surrogate surrogate_create(Arena *arena, LatentChains *chains, const Evidence *evidence) {
    const size_t p = evidence->p;
    return (Surrogate){chains,
                       evidence,
                       .tilt = NEW(arena, double, p),
                       .point = NEW(arena, double, p),
                       .gradient = NEW(arena, double, p),
                       .trial = NEW(arena, double, p),
                       .trial_gradient = NEW(arena, double, p),
                       .step = NEW(arena, double, p)};
}

void surrogate_begin(Surrogate *surrogate, const double *origin) {
    surrogate->origin = origin;
    surrogate->value = latent_chains_evaluate(surrogate->chains, origin, surrogate->tilt);
    for (size_t j = 0; j < surrogate->evidence->p; j++) {
        surrogate->point[j] = origin[j];
        surrogate->gradient[j] = surrogate->evidence->gradient[j];
        surrogate->tilt[j] = surrogate->gradient[j] - surrogate->tilt[j];
    }
}

// Halves the step from `from`, which the bounds cut, until Q is finite and at least `least`.
static bool take_step(Surrogate *surrogate, const double *from, double least) {
    const FitRequest *request = surrogate->chains->request;
    const size_t p = request->count;
    double share = 1;
    for (int turn = 0; turn < MOST_HALVINGS; turn++) {
        for (size_t j = 0; j < p; j++)
            surrogate->trial[j] =
                fmin(fmax(from[j] + share * surrogate->step[j], request->low.items[j]),
                     request->high.items[j]);
        double value =
            latent_chains_evaluate(surrogate->chains, surrogate->trial, surrogate->trial_gradient);
        for (size_t j = 0; j < p; j++)
            value += surrogate->tilt[j] * (surrogate->trial[j] - surrogate->origin[j]);
        if (value >= least) {
            surrogate->value = value;
            for (size_t j = 0; j < p; j++) {
                surrogate->point[j] = surrogate->trial[j];
                surrogate->gradient[j] = surrogate->trial_gradient[j] + surrogate->tilt[j];
            }
            return true;
        }
        share /= 2;
    }
    return false;
}

static double step_in(const Surrogate *surrogate, size_t j) {
    const Evidence *evidence = surrogate->evidence;
    const double step = surrogate->gradient[j] / fabs(evidence->complete[j * evidence->p + j]);
    return isfinite(step) ? step : 0;
}

static bool take_newton_step(Surrogate *surrogate) {
    static const double RIDGES[] = {0, 0.01, 0.3, 2, 10};
    for (size_t k = 0; k < COUNT_OF(RIDGES); k++) {
        memcpy(surrogate->step, surrogate->gradient, surrogate->evidence->p * sizeof(double));
        if (evidence_solve(surrogate->evidence, 0, RIDGES[k], surrogate->step))
            return take_step(surrogate, surrogate->point, surrogate->value);
    }
    return false;
}

// One step alone would shrink a spread whenever its mean moves, and so slow EM ever more.
void surrogate_step(Surrogate *surrogate) {
    const double first = surrogate->value;
    for (int turn = 0; turn < MOST_STEPS; turn++) {
        const double before = surrogate->value;
        if (!take_newton_step(surrogate)) {
            surrogate_step_in_turn(surrogate);
            return;
        }
        if (surrogate->value - before <= 1e-4 * fmax(surrogate->value - first, 1))
            return;
    }
}

void surrogate_step_in_turn(Surrogate *surrogate) {
    for (size_t j = 0; j < surrogate->evidence->p; j++) {
        memset(surrogate->step, 0, surrogate->evidence->p * sizeof(double));
        surrogate->step[j] = step_in(surrogate, j);
        if (surrogate->step[j] != 0)
            take_step(surrogate, surrogate->point, surrogate->value);
    }
}

bool surrogate_leap(Surrogate *surrogate, double radius) {
    static const double MOST_MISSING = 0.75;
    const Evidence *evidence = surrogate->evidence;
    const size_t p = evidence->p;
    double *step = surrogate->step;
    for (size_t j = 0; j < p; j++)
        step[j] = surrogate->point[j] - surrogate->origin[j];
    const double plain = sqrt(evidence_form(evidence, evidence->complete, step));
    const double missing = evidence_form(evidence, evidence->missing, step) / (plain * plain);
    for (size_t j = 0; j < p; j++)
        step[j] = evidence->peak && evidence->error_share < 0.25
                      ? evidence->newton[j]
                      : step[j] / (1 - fmin(missing, MOST_MISSING));
    const double wanted = sqrt(evidence_form(evidence, evidence->complete, step));
    const double length = fmin(wanted, fmax(radius, 2 * plain));
    if (!(wanted > plain))
        return false;
    for (size_t j = 0; j < p; j++)
        step[j] *= length / wanted;
    // Q may fall, as its model foretells, but not by far more: there the density has a wall.
    return take_step(surrogate, surrogate->origin, surrogate->value - length * length);
}
