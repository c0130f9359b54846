#include "engine/statistics/density_findings.h"

#include "engine/density/density.h"
#include "engine/statistics/density_bins.h"

#include <math.h>

typedef struct BinnedPoints {
    Plan plan; // only the design and the columns
    PlanReducer reducer;
    Summary summary;
    void *moments;
    double *factors; // by point
} BinnedPoints;

BinnedPoints *binned_points_create(Arena *arena, const PlanReducer *reducer) {
    if (!bins_size(reducer->plan))
        return NULL;
    const DensityPlan *density = reducer->plan->density;
    BinnedPoints *points = NEW(arena, BinnedPoints, 1);
    points->plan.design = reducer->plan->design;
    points->factors = NEW(arena, double, density->request->count);
    for (size_t i = 0; i < density->request->count; i++) {
        PUSH(arena, points->plan.columns, (Column){.kind = COLUMN_REAL, .jumps = true});
        points->factors[density->order[i]] = density->factors[i];
    }
    points->reducer = plan_reducer(&points->plan, reducer->moments.kernels);
    points->summary = summary_create(arena, &points->reducer);
    points->moments = arena_allocate(arena, 1, points->reducer.reducer.size);
    return points;
}

void binned_points_look(BinnedPoints *points, const PlanReducer *reducer, const void *sums) {
    bins_accumulate(reducer, sums, &points->reducer, points->moments);
    summary_update(&points->summary, points->moments);
}

static Finding binned_finding(const BinnedPoints *points, size_t point) {
    Finding finding = points->summary.means[point];
    summary_allow_for_jump(&points->summary, point, &finding);
    finding.value = finding.value * points->factors[point] + 0.0;
    finding.standard_error *= fabs(points->factors[point]);
    finding.rounding = fabs(finding.value) * 0x1p-50;
    return finding;
}

// By the trapezoidal rule.
static Finding integrated_variance(Estimator *estimator, size_t scenario) {
    const DensityPlan *density = estimator->plan->density;
    const Density *grid = density->request;
    const Target *targets =
        estimator->plan->targets.items + density->first_target + scenario * grid->count;
    double total = 0;
    for (size_t i = 0; i < grid->count; i++) {
        const double left = grid->at[density->order[i > 0 ? i - 1 : i]];
        const double right = grid->at[density->order[i + 1 < grid->count ? i + 1 : i]];
        const double error =
            finding_unscaled(estimator_find(estimator, &targets[density->order[i]])).standard_error;
        total += error * error * (right - left) / 2;
    }
    return (Finding){.value = total, .standard_error = NAN};
}

Finding density_finding(Estimator *estimator, const Target *target) {
    const DensityPlan *density = estimator->plan->density;
    const size_t number = (size_t)(target - estimator->plan->targets.items);
    return target->kind == TARGET_BINNED
               ? binned_finding(estimator->binned, number - density->first_target)
               : integrated_variance(estimator, number - density->first_total);
}
