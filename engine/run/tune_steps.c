// Finds, for each parameter that needs a difference across jumps, how far it must move to change
// the outputs by half their spread. That span is the scale on which their means bend.
#include "engine/run/tuning.h"
#include "kernels/scalar_math.h"

#include <math.h>

enum { PILOT_UNITS = 16384, ROUNDS = 3 };

// Relative to the parameter.
static const double FIRST_SPAN = 0.02, WIDEST_SPAN = 0.2, NARROWEST_SPAN = 1e-9;

// The greatest of sd(Y(p + h) - Y(p - h)) / sd(Y), over the outputs.
static double decorrelation(const Estimator *estimator, size_t parameter) {
    double most = 0;
    for (size_t t = 0; t < estimator->plan->targets.count; t++) {
        const Target *target = &estimator->plan->targets.items[t];
        if (target->difference.step == 0 || target->difference.parameter != parameter)
            continue;
        const Finding *slope = &estimator->summary.means[target->columns[0]];
        const Finding *base = &estimator->summary.means[target->difference.base];
        const double ratio = times_power_of_two(slope->standard_error / base->standard_error,
                                                slope->exponent - base->exponent);
        if (isfinite(ratio))
            most = fmax(most, 2 * target->difference.step * ratio);
    }
    return most;
}

// Crude variances tell the scale, so the other methods are left out.
static Job *probing_job(Pilots *pilots, const bool *stepped, const double *spans) {
    Job *variant = arena_copy(&pilots->arena, &pilots->job, 1, sizeof(Job));
    variant->sampling = (Sampling){0};
    variant->controls.count = 0;
    variant->sensitivities = (Sensitivities){.place = variant->sensitivities.place,
                                             .method = METHOD_FD,
                                             .spans = spans,
                                             .probing = true};
    for (size_t k = 0; k < variant->params.count; k++)
        if (stepped[k])
            PUSH(&pilots->arena, variant->sensitivities.wrt, k);
    return variant;
}

void tune_steps(Pilots *pilots, const bool *stepped) {
    const size_t count = pilots->job.params.count;
    double *spans = NEW(&pilots->arena, double, count);
    for (size_t k = 0; k < count; k++)
        spans[k] = FIRST_SPAN;
    Job *variant = probing_job(pilots, stepped, spans);
    for (int round = 0; round < ROUNDS && variant->sensitivities.wrt.count; round++) {
        const Estimator *estimator = pilot_run(pilots, variant, PURPOSE_STEPS, PILOT_UNITS);
        if (!estimator)
            break;
        for (size_t k = 0; k < count; k++) {
            const double found = decorrelation(estimator, k);
            const double factor = found > 0 ? scalar_pow(0.5 / found, 1.5) : 1;
            spans[k] = fmax(NARROWEST_SPAN, fmin(spans[k] * factor, WIDEST_SPAN));
        }
        pilots->job.sensitivities.spans = spans;
        pilots->tuned = true;
    }
}
