#include "engine/fit/mcem/m_step.h"

#include "engine/base/matrix.h"

#include <string.h>

enum { MOST_HALVINGS = 40 };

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

void surrogate_step(Surrogate *surrogate) {
    static const double RIDGES[] = {0, 0.01, 0.3, 2, 10};
    bool solved = false;
    for (size_t k = 0; !solved && k < COUNT_OF(RIDGES); k++)
        solved = evidence_solve(surrogate->evidence, 0, RIDGES[k], surrogate->step);
    if (!solved || !take_step(surrogate, surrogate->point, surrogate->value))
        surrogate_step_in_turn(surrogate);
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
    // Away from a peak, or where it is blurred, only a share of the missing information is taken.
    static const double SHARES[] = {1, 0.97, 0.9, 0.7};
    const Evidence *evidence = surrogate->evidence;
    const size_t p = evidence->p;
    double *step = surrogate->step;
    size_t k = evidence->peak && evidence->error_share < 0.25 ? 0 : 1;
    while (k < COUNT_OF(SHARES) && !evidence_solve(evidence, SHARES[k], 0, step))
        k++;
    if (k == COUNT_OF(SHARES))
        return false;
    const double length = sqrt(vector_dot(step, evidence->gradient, p));
    for (size_t j = 0; j < p; j++) {
        step[j] *= length > radius ? radius / length : 1;
        surrogate->trial[j] = surrogate->point[j] - surrogate->origin[j];
    }
    if (!(evidence_form(evidence, evidence->complete, step) >
          evidence_form(evidence, evidence->complete, surrogate->trial)))
        return false;
    // Q may fall, as its model foretells, but not by far more: there the density has a wall.
    const double fall = evidence_form(evidence, evidence->complete, step);
    return take_step(surrogate, surrogate->origin, surrogate->value - 2 * fall);
}
