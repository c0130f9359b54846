#include "engine/quantiles/survey.h"

#include "kernels/scalar_math.h"

#include <math.h>

// One such weight is more than any tail, and sums of them stay finite.
static const double GREATEST_LOG_WEIGHT = 600;

static size_t sums_offset(const Surveyor *self) {
    return histogram_size(self->survey->bins);
}

static const Reducer *sums_reducer(const Surveyor *self) {
    return self->estimator ? &self->estimator->reducer.reducer : NULL;
}

static const double *row_of(const OutputBlock *block, size_t output) {
    return block->outputs + output * block->stride;
}

static void weigh(const Kernels *kernels, double *out, const double *logs, double log_scale,
                  const double *masses, size_t count) {
    OperationKernel *const *run = kernels->operation;
    run[OP_SUBTRACT](out, (const double *[]){logs, &log_scale}, 2, count);
    run[OP_MIN](out, (const double *[]){out, &GREATEST_LOG_WEIGHT}, 2, count);
    run[OP_EXP](out, (const double *[]){out}, 0, count);
    run[OP_MULTIPLY](out, (const double *[]){out, masses}, 0, count);
}

// A path of no weight may have any value.
static size_t count_sound(const Surveyor *self, const Sample *sample, const double *x,
                          const double *masses, size_t count, Error *error) {
    if (count == 0 ||
        (self->kernels->extent(x, count).finite && self->kernels->extent(masses, count).finite))
        return count;
    for (size_t i = 0; i < count; i++) {
        if (masses[i] == 0 || (isfinite(x[i]) && !isnan(masses[i])))
            continue;
        error_set(error, STATUS_FAILED, NOWHERE, "'%.200s' %s, so it has no quantile or shortfall",
                  sample->label,
                  isnan(masses[i]) ? "has a weight of NaN"
                  : isnan(x[i])    ? "is NaN"
                                   : "is infinite");
        return i;
    }
    return count;
}

static size_t add_paths(const Surveyor *self, void *histogram, const OutputBlock *block,
                        Error *error) {
    const Plan *plan = self->plan;
    _Alignas(TILE_ALIGNMENT) double plain[BLOCK_SIZE] = {0};
    _Alignas(TILE_ALIGNMENT) double weighted[BLOCK_SIZE];
    const double *groups = row_of(block, plan->output_count - 1);
    for (size_t i = 0; i < block->count; i++)
        plain[i] = self->masses[plan->design.groups == GROUPS_NONE ? 0 : (int64_t)groups[i]];
    const double *masses = plan->design.weighted ? weighted : plain;
    size_t sound = block->count;
    for (size_t s = 0; s < plan->tails->samples.count; s++) {
        const Sample *sample = &plan->tails->samples.items[s];
        for (size_t p = 0; p < plan->design.paths; p++) {
            const double *x = row_of(block, sample->values + p);
            if (plan->design.weighted)
                weigh(self->kernels, weighted, row_of(block, sample->logs + p), self->log_scales[s],
                      plain, block->count);
            sound = count_sound(self, sample, x, masses, sound, error);
            histogram_add(histogram, self->survey->bins, &self->survey->charts[s], x, masses,
                          sound);
        }
    }
    return sound;
}

static void clear(const Reducer *reducer, void *state) {
    const Surveyor *self = (const Surveyor *)reducer;
    const Reducer *sums = sums_reducer(self);
    histogram_clear(state, self->survey->bins);
    if (sums)
        sums->clear(sums, (char *)state + sums_offset(self));
}

// The paths come first, since the estimator's reducer reorders the block.
static size_t add_block(const Reducer *reducer, void *state, const OutputBlock *block,
                        Error *error) {
    const Surveyor *self = (const Surveyor *)reducer;
    const Reducer *sums = sums_reducer(self);
    const size_t sound = add_paths(self, state, block, error);
    if (!sums || sound < block->count)
        return sound;
    return sums->add_block(sums, (char *)state + sums_offset(self), block, error);
}

static void merge(const Reducer *reducer, void *state, const void *later) {
    const Surveyor *self = (const Surveyor *)reducer;
    const Reducer *sums = sums_reducer(self);
    histogram_merge(state, later, self->survey->bins);
    if (sums)
        sums->merge(sums, (char *)state + sums_offset(self),
                    (const char *)later + sums_offset(self));
}

// A prefix of the run is taken to have its share of each group.
static double *group_masses(Arena *arena, const Estimator *main, uint64_t units) {
    const Design *design = &main->plan->design;
    const double part = (double)units / main->summary.pooled->count;
    double *masses = NEW(arena, double, design->group_count);
    for (size_t g = 0; g < design->group_count; g++) {
        const double count = group_moments(&main->reducer, main->summary.sums, g)->count;
        masses[g] = summary_share(&main->summary, g) / (part * count * (double)design->paths);
    }
    return masses;
}

static double *log_mean_weights(Arena *arena, const Estimator *main) {
    const Tails *tails = main->plan->tails;
    double *logs = NEW(arena, double, tails->samples.count);
    for (size_t s = 0; main->plan->design.normalised && s < tails->samples.count; s++) {
        const Finding *mean = &main->summary.means[tails->samples.items[s].weights];
        logs[s] = mean->value > 0 ? scalar_log(mean->value) + mean->exponent * scalar_log(2) : 0;
    }
    return logs;
}

Surveyor *surveyor_create(Arena *arena, const Survey *survey, const Plan *plan,
                          const Estimator *main) {
    const Kernels *kernels = main->reducer.moments.kernels;
    Surveyor *self = NEW(arena, Surveyor, 1);
    *self =
        (Surveyor){.reducer = {histogram_size(survey->bins), clear, add_block, merge},
                   .survey = survey,
                   .plan = plan,
                   .kernels = kernels,
                   .estimator = survey->thresholds ? estimator_create(arena, plan, kernels) : NULL,
                   .masses = group_masses(arena, main, survey->replications),
                   .log_scales = log_mean_weights(arena, main)};
    self->reducer.size += self->estimator ? sums_reducer(self)->size : 0;
    return self;
}

// Where estimates are divided by the mean weight, the error is the delta method's for the ratio.
static Finding tail_mean(Estimator *estimator, const Target *target) {
    Finding y = estimator_find(estimator, target);
    if (target->column_count == 1)
        return finding_unscaled(y);
    const Finding *w = &estimator->summary.means[target->columns[1]];
    const double rho =
        summary_correlation(&estimator->summary, target->columns[0], target->columns[1]);
    const double ratio = y.value / w->value;
    const double along = y.standard_error - rho * ratio * w->standard_error;
    const double across = ratio * w->standard_error;
    y.value = ratio;
    y.standard_error = sqrt(along * along + fmax(1 - rho * rho, 0) * across * across) / w->value;
    y.exponent -= w->exponent;
    return finding_unscaled(y);
}

const TailErrors *surveyor_errors(Arena *arena, const Surveyor *surveyor, const void *state) {
    Estimator *estimator = surveyor->estimator;
    if (!estimator)
        return NULL;
    estimator_look(estimator, (const char *)state + sums_offset(surveyor));
    const Plan *plan = surveyor->plan;
    const size_t count = plan->targets.count / TAIL_MEANS;
    TailErrors *errors = NEW(arena, TailErrors, count);
    for (size_t t = 0; t < count; t++) {
        const Target *targets = &plan->targets.items[t * TAIL_MEANS];
        const Finding beyond = tail_mean(estimator, &targets[TAIL_BEYOND]);
        const Finding excess = tail_mean(estimator, &targets[TAIL_EXCESS]);
        errors[t] =
            (TailErrors){.beyond = beyond.standard_error,
                         .reached = tail_mean(estimator, &targets[TAIL_REACHED]).standard_error,
                         .excess = excess,
                         .of_tail = confidence_at(plan->job->confidence, fmax(beyond.freedom, 1)),
                         .of_excess = confidence_at(plan->job->confidence, fmax(excess.freedom, 1)),
                         .uneven = plan->design.weighted && (beyond.doubt == DOUBT_DOMINATED ||
                                                             beyond.doubt == DOUBT_FEW_WEIGHTS)};
    }
    return errors;
}
