#include "engine/statistics/delta.h"
#include "engine/statistics/estimator.h"
#include "engine/statistics/mean.h"

typedef struct {
    Estimator estimator;
    MomentReducer moments;
    DeltaInputs inputs; // with room for the largest formula
} Independent;

static Finding find_mean(const Independent *self, const Moments *moments, size_t column) {
    return mean_finding(moments, column, self->moments.columns[column].kind);
}

static double evaluate(const void *formula, const double *means, double *gradient) {
    return formula_evaluate(formula, means, gradient);
}

static Finding find(Estimator *estimator, const void *sums, const Target *target) {
    Independent *self = (Independent *)estimator;
    if (!target->formula)
        return find_mean(self, sums, target->columns[0]);
    DeltaInputs *in = &self->inputs;
    const size_t n = in->count = target->column_count;
    for (size_t i = 0; i < n; i++) {
        in->findings[i] = find_mean(self, sums, target->columns[i]);
        in->correlations[i * n + i] = 1;
        for (size_t j = 0; j < i; j++)
            in->correlations[i * n + j] = in->correlations[j * n + i] =
                moments_correlation(&self->moments, sums, target->columns[j], target->columns[i]);
    }
    return delta_finding((SmoothFunction){evaluate, target->formula}, in);
}

static double degrees_of_freedom(const Estimator *estimator, const void *sums) {
    (void)estimator;
    return ((const Moments *)sums)->count - 1;
}

Estimator *estimator_independent(Arena *arena, const Plan *plan, const Kernels *kernels) {
    size_t widest = 1;
    for (size_t t = 0; t < plan->targets.count; t++)
        if (plan->targets.items[t].column_count > widest)
            widest = plan->targets.items[t].column_count;
    Independent *self = NEW(arena, Independent, 1);
    self->estimator = (Estimator){&self->moments.reducer, find, degrees_of_freedom};
    self->moments = moments_reducer(kernels, plan->columns.items, plan->columns.count,
                                    plan->pairs.items, plan->pairs.count);
    self->inputs = (DeltaInputs){.findings = NEW(arena, Finding, widest),
                                 .correlations = NEW(arena, double, (widest * widest)),
                                 .scratch = NEW(arena, double, (DELTA_SCRATCH * widest))};
    return &self->estimator;
}
