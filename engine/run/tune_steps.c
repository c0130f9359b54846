// Finds, for each parameter that needs a difference, how far it must move to change the outputs by
// half their spread. That span is the scale on which their means bend. The same pilots show where
// a parameter can move one way only, and where its score rests on draws too rare to be seen.
#include "engine/methods/scenario.h"
#include "engine/run/tuning.h"
#include "kernels/scalar_math.h"

#include <math.h>

enum { PILOT_UNITS = 16384, SHORT_PILOT_UNITS = 2048, MOST_ROUNDS = 14, MOST_CUTS = 3 };

// Relative to the parameter.
static const double FIRST_SPAN = 0.02, NARROWEST_SPAN = 1e-9;

// A parameter below the first may act through events that no path meets. It takes a difference if
// its span proves wider than the second, unless it has too many elements for that.
static const double TINY = 1e-4, FAR_WIDER_SPAN = 20;
enum { MOST_UNTRACKED_ELEMENTS = 4 };

// A span that would change by less than this factor is settled.
static const double SETTLED = 1.5;

// Of the share of the paths that carry an output's variance, so much should bend within a span.
static const double ENOUGH_BENDING = 0.15;

// What a pilot shows of one element in one scenario, as the greatest over the outputs.
typedef struct {
    double size;          // that the span is relative to
    double decorrelation; // sd(Y(p + h) - Y(p - h)) / sd(Y)
    bool jumps;
    bool overshoots; // the span is wider than the whole range in which some output responds
    // Of the outputs that are not rare: the continuous ones, and those that jump.
    bool seen[2];
    double bending[2];
} Response;

typedef struct {
    Pilots *pilots;
    const ParameterNeeds *needs;
    ParameterTuning *tunings;
    unsigned *cuts;  // by parameter: how often its spans were cut, as they left its range
    bool *bent;      // by parameter: some paths of the last pilot crossed a jump or bent
    double **widest; // by parameter and element: what is left of a span that proved too wide
    uint64_t units;
} Tuner;

static size_t point_count(const Job *job, size_t parameter) {
    const Parameter first = scenario_parameter(job, parameter, 0);
    return scenario_count(job) * shape_count(&first.shape);
}

static bool is_small_array(const Job *job, size_t parameter) {
    return point_count(job, parameter) <= MOST_UNTRACKED_ELEMENTS * scenario_count(job);
}

static bool is_tiny(const Job *job, size_t parameter) {
    for (size_t s = 0; s < scenario_count(job); s++) {
        const Parameter found = scenario_parameter(job, parameter, s);
        for (size_t i = 0; i < shape_count(&found.shape); i++)
            if (found.values[i] != 0 && fabs(found.values[i]) < TINY)
                return true;
    }
    return false;
}

// Crude variances tell the scale, so the other methods are left out.
static Job *crude_job(const Tuner *tuner) {
    Job *variant = arena_copy(&tuner->pilots->arena, &tuner->pilots->job, 1, sizeof(Job));
    const Sensitivities *asked = &tuner->pilots->job.sensitivities;
    variant->sampling = (Sampling){0};
    variant->controls.count = 0;
    variant->sensitivities = (Sensitivities){.place = asked->place,
                                             .continuous = asked->continuous,
                                             .steps = asked->steps,
                                             .tunings = tuner->tunings,
                                             .piloting = true};
    return variant;
}

// A score serves a rare output better than a difference does, but not a common one.
static void find_rare_scores(const Tuner *tuner) {
    Job *variant = crude_job(tuner);
    for (size_t k = 0; k < variant->params.count; k++)
        if (tuner->needs[k].lumpy && is_small_array(variant, k))
            PUSH(&tuner->pilots->arena, variant->sensitivities.wrt, k);
    const Estimator *estimator =
        variant->sensitivities.wrt.count
            ? pilot_run(tuner->pilots, variant, PURPOSE_SCORES, PILOT_UNITS)
            : NULL;
    for (size_t t = 0; estimator && t < estimator->plan->targets.count; t++) {
        const Target *target = &estimator->plan->targets.items[t];
        if (target->difference.taken &&
            estimator_doubt_of_score(estimator, target->columns[0]) != DOUBT_NONE &&
            estimator->summary.means[target->difference.base].doubt == DOUBT_NONE)
            tuner->tunings[target->difference.parameter].untracked = true;
    }
}

static bool is_differenced(const Tuner *tuner, size_t parameter) {
    return tuner->needs[parameter].differenced || tuner->tunings[parameter].untracked;
}

// Of the parameters from `first` up to `end`. NULL if a replication fails.
static const Estimator *probe(const Tuner *tuner, size_t first, size_t end) {
    Job *variant = crude_job(tuner);
    variant->sensitivities.method = METHOD_FD;
    variant->sensitivities.probing = true;
    for (size_t k = first; k < end; k++)
        if (is_differenced(tuner, k))
            PUSH(&tuner->pilots->arena, variant->sensitivities.wrt, k);
    return pilot_run(tuner->pilots, variant, PURPOSE_STEPS, tuner->units);
}

// Where a law's argument is random, only a run shows that a step has left its range.
static bool find_range(const Tuner *tuner, size_t parameter) {
    static const int SIDES[] = {0, 1, -1};
    ParameterTuning *tuning = &tuner->tunings[parameter];
    for (; tuner->cuts[parameter] < MOST_CUTS; tuner->cuts[parameter]++) {
        for (size_t k = 0; k < COUNT_OF(SIDES); k++) {
            tuning->side = SIDES[k];
            if (probe(tuner, parameter, parameter + 1))
                return true;
        }
        for (size_t i = 0; i < point_count(&tuner->pilots->job, parameter); i++)
            tuning->spans[i] /= 8;
    }
    tuning->side = 0;
    return false;
}

// A failure that no side and no cut avoids is left for the main run to meet.
static const Estimator *probe_within_range(const Tuner *tuner) {
    const size_t count = tuner->pilots->job.params.count;
    const Estimator *estimator = probe(tuner, 0, count);
    if (estimator)
        return estimator;
    for (size_t k = 0; k < count; k++)
        if (is_differenced(tuner, k) && !find_range(tuner, k))
            return NULL;
    return probe(tuner, 0, count);
}

static double error_ratio(const Finding *a, const Finding *b) {
    return times_power_of_two(a->standard_error / b->standard_error, a->exponent - b->exponent);
}

// By more than rounding.
static bool varies(const Estimator *estimator, const Finding *mean) {
    return mean->standard_error * sqrt(estimator->summary.pooled->count) >
           1e-10 * fabs(mean->value);
}

static double decorrelation_of(const Estimator *estimator, const Target *target) {
    const Finding *means = estimator->summary.means;
    const Finding *base = &means[target->difference.base];
    const double ratio = error_ratio(&means[target->columns[0]], base);
    return isfinite(ratio) && varies(estimator, base) ? 2 * target->difference.step * ratio : 0;
}

// The share of the paths that cross a jump or bend, over that which carries the variance.
static double bending_of(const Estimator *estimator, const Difference *difference) {
    const Moments *pooled = estimator->summary.pooled;
    const ColumnMoments *base = &pooled->columns[difference->base];
    const double kurtosis = base->m2 > 0 ? pooled->count * base->m4 / (base->m2 * base->m2) : 1;
    return kurtosis * finding_unscaled(estimator->summary.means[difference->bends]).value;
}

// Where every path crosses the same jump, the difference stops varying, as if the span were far too
// short. The second difference still varies, unless the output itself is too rare to.
static bool overshoots(const Estimator *estimator, const Target *target) {
    const Difference *difference = &target->difference;
    if (!difference->bow)
        return false;
    const Finding *means = estimator->summary.means;
    const Finding *base = &means[difference->base];
    if (!varies(estimator, base))
        return difference->jumps && finding_unscaled(means[difference->bends]).value > 0.01;
    const double bow = error_ratio(&means[difference->bow], base);
    return bow > 0.01 && bow > 1.2 * decorrelation_of(estimator, target);
}

static Response *responses_to(const Tuner *tuner, const Estimator *estimator, size_t parameter) {
    const Finding *means = estimator->summary.means;
    Response *responses =
        NEW(&tuner->pilots->arena, Response, point_count(&tuner->pilots->job, parameter));
    for (size_t t = 0; t < estimator->plan->targets.count; t++) {
        const Target *target = &estimator->plan->targets.items[t];
        const Difference *difference = &target->difference;
        if (difference->step == 0 || difference->parameter != parameter)
            continue;
        Response *own = &responses[difference->point];
        own->size = difference->size;
        own->jumps |= difference->jumps;
        own->overshoots |= overshoots(estimator, target);
        own->decorrelation = fmax(own->decorrelation, decorrelation_of(estimator, target));
        if (means[difference->base].doubt != DOUBT_NONE)
            continue;
        own->seen[difference->jumps] = true;
        own->bending[difference->jumps] =
            fmax(own->bending[difference->jumps], bending_of(estimator, difference));
    }
    return responses;
}

// A parameter may be tiny beside the scale on which it acts, as a rare jump's intensity is. So a
// span that is far too short for enough paths to bend grows, but no further than it would if the
// size were 1.
static double next_span(double span, const Response *response) {
    const double found = response->decorrelation;
    const double factor = found > 0 ? scalar_pow(0.5 / found, 1.5) : 1;
    const double ordinary = fmax(NARROWEST_SPAN, fmin(span * factor, ORDINARY_SPAN));
    if (!response->seen[response->jumps])
        return ordinary;
    const double bending = response->bending[response->jumps];
    const double growth = bending > 0 ? fmin(ENOUGH_BENDING / bending, 30) : 300;
    const double wide = fmin(span * growth, ORDINARY_SPAN / fmin(response->size, 1));
    return wide > 8 * ordinary ? wide : ordinary;
}

// Says whether any has changed.
static bool adjust_spans(const Tuner *tuner, const Estimator *estimator, size_t parameter) {
    const double *given = tuner->pilots->job.sensitivities.steps;
    if (!is_differenced(tuner, parameter) || (given && given[parameter] > 0))
        return false;
    const Response *responses = responses_to(tuner, estimator, parameter);
    double *spans = tuner->tunings[parameter].spans;
    bool changed = false;
    tuner->bent[parameter] = false;
    for (size_t i = 0; i < point_count(&tuner->pilots->job, parameter); i++) {
        tuner->bent[parameter] |= responses[i].bending[responses[i].jumps] > 0;
        double *widest = &tuner->widest[parameter][i];
        if (responses[i].overshoots)
            *widest = fmax(NARROWEST_SPAN, spans[i] / 8);
        const double next = fmin(next_span(spans[i], &responses[i]), *widest);
        if (next < spans[i] && responses[i].bending[responses[i].jumps] > ENOUGH_BENDING)
            *widest = next;
        if (next < spans[i] / SETTLED || (next > spans[i] * SETTLED && !tuner->cuts[parameter])) {
            spans[i] = next;
            changed = true;
        }
    }
    return changed;
}

static void find_spans(const Tuner *tuner) {
    bool changed = true;
    for (int round = 0; changed && round < MOST_ROUNDS; round++) {
        const Estimator *estimator = probe_within_range(tuner);
        changed = false;
        for (size_t k = 0; estimator && k < tuner->pilots->job.params.count; k++)
            changed |= adjust_spans(tuner, estimator, k);
    }
}

// It may not: chances that must add up to 1 have a score, but no difference.
static bool can_be_planned(const Tuner *tuner) {
    Job variant = tuner->pilots->job;
    variant.sensitivities.tunings = tuner->tunings;
    Plan *plan = plan_variant(tuner->pilots->base, &variant, &(Error){0});
    const bool planned = plan != NULL;
    plan_free(plan);
    return executor_agree(tuner->pilots->team->executor, planned, &(Error){0});
}

// Marks the parameters that may act through events too rare to be seen.
static void suspect_rare_events(const Tuner *tuner) {
    const Job *job = &tuner->pilots->job;
    find_rare_scores(tuner);
    bool any = false;
    for (size_t k = 0; k < job->params.count; k++)
        any |= tuner->tunings[k].untracked |=
            tuner->needs[k].wanted && is_small_array(job, k) && is_tiny(job, k);
    if (any && !can_be_planned(tuner))
        memset(tuner->tunings, 0, job->params.count * sizeof *tuner->tunings);
}

// Whether a difference would see more of them.
static bool gains_by_difference(const Tuner *tuner, size_t parameter) {
    const Job *job = &tuner->pilots->job;
    const double *given = job->sensitivities.steps;
    if (given && given[parameter] > 0)
        return tuner->needs[parameter].lumpy;
    bool wider = !is_tiny(job, parameter);
    for (size_t i = 0; i < point_count(job, parameter); i++)
        wider |= tuner->tunings[parameter].spans[i] > FAR_WIDER_SPAN;
    return wider && tuner->bent[parameter];
}

// Says whether any parameter needs them.
static bool begin_spans(Tuner *tuner) {
    bool any = false;
    for (size_t k = 0; k < tuner->pilots->job.params.count; k++) {
        if (!is_differenced(tuner, k))
            continue;
        any = true;
        if (tuner->needs[k].stepped || tuner->tunings[k].untracked)
            tuner->units = PILOT_UNITS;
        const size_t points = point_count(&tuner->pilots->job, k);
        tuner->tunings[k].spans = NEW(&tuner->pilots->arena, double, points);
        tuner->widest[k] = NEW(&tuner->pilots->arena, double, points);
        for (size_t i = 0; i < points; i++) {
            tuner->tunings[k].spans[i] = FIRST_SPAN;
            tuner->widest[k][i] = INFINITY;
        }
    }
    return any;
}

void tune_steps(Pilots *pilots, const ParameterNeeds *needs) {
    const size_t count = pilots->job.params.count;
    Tuner tuner = {pilots,
                   needs,
                   NEW(&pilots->arena, ParameterTuning, count),
                   NEW(&pilots->arena, unsigned, count),
                   NEW(&pilots->arena, bool, count),
                   NEW(&pilots->arena, double *, count),
                   SHORT_PILOT_UNITS};
    if (pilots->job.sensitivities.method == METHOD_AUTO)
        suspect_rare_events(&tuner);
    if (!begin_spans(&tuner))
        return;
    find_spans(&tuner);
    for (size_t k = 0; k < count; k++)
        tuner.tunings[k].untracked = tuner.tunings[k].untracked && gains_by_difference(&tuner, k);
    pilots->job.sensitivities.tunings = tuner.tunings;
    pilots->tuned = true;
}
