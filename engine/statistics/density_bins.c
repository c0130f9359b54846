#include "engine/statistics/density_bins.h"

#include "engine/density/density.h"

#include <math.h>
#include <string.h>

// What is left where heights, or sums of their powers, cancel to this share is rounding.
static const double CANCELLED = 1e-9;

typedef struct {
    double s1, s2, s3, s4, nonzero;
} Powers;

// Each stratum has a row of Powers. Randomizations share one, since their error needs only their
// own means, and each has a row of plain sums. A row ends with a bin beyond the grid.
typedef struct {
    size_t width, power_rows, sum_rows;
} Layout;

static Layout layout_of(const Plan *plan) {
    const size_t groups = plan->design.group_count;
    const bool shared = plan->design.groups == GROUPS_RANDOMIZATIONS;
    return (Layout){plan->density->request->count + 1, shared ? 1 : groups, shared ? groups : 0};
}

size_t bins_size(const Plan *plan) {
    if (!plan->density || !plan->density->step_count)
        return 0;
    const Layout layout = layout_of(plan);
    return layout.width * (layout.power_rows * sizeof(Powers) + layout.sum_rows * sizeof(double));
}

typedef struct {
    Layout layout;
    Powers *powers;
    double *sums;
} Bins;

static Bins bins_in(const PlanReducer *reducer, const void *state) {
    const Layout layout = layout_of(reducer->plan);
    Powers *powers = (Powers *)group_moments(reducer, state, reducer->plan->design.group_count);
    return (Bins){layout, powers, (double *)(powers + layout.width * layout.power_rows)};
}

static Powers powers_of(double x) {
    const double square = x * x;
    return (Powers){x, square, square * x, square * square, x != 0};
}

static void add_change(Powers *bin, Powers to, Powers from) {
    bin->s1 += to.s1 - from.s1;
    bin->s2 += to.s2 - from.s2;
    bin->s3 += to.s3 - from.s3;
    bin->s4 += to.s4 - from.s4;
    bin->nonzero += to.nonzero - from.nonzero;
}

static size_t whole(double x) {
    return (size_t)(int64_t)x;
}

// `step` points to a unit's first output.
static void add_steps(Powers *row, const double *step, size_t count, size_t stride) {
    struct {
        double bin, height;
    } sorted[MAX_BINNED_STEPS];
    double size = 0;
    for (size_t k = 0; k < count; k++, step += 2 * stride) {
        size_t at = k;
        for (; at > 0 && sorted[at - 1].bin > step[0]; at--)
            sorted[at] = sorted[at - 1];
        sorted[at].bin = step[0];
        sorted[at].height = step[stride];
        size += fabs(step[stride]);
    }
    Powers before = {0};
    double level = 0;
    for (size_t k = 0; k < count; k++) {
        level += sorted[k].height;
        const Powers after = powers_of(fabs(level) > CANCELLED * size ? level : 0);
        add_change(&row[whole(sorted[k].bin)], after, before);
        before = after;
    }
}

static size_t count_finite(const PlanReducer *reducer, const OutputBlock *block, Error *error) {
    const DensityPlan *density = reducer->plan->density;
    size_t first = block->count;
    for (size_t k = 0; k < 2 * density->step_count; k++) {
        const double *x = block->outputs + (density->first_output + k) * block->stride;
        if (reducer->moments.kernels->extent(x, block->count).finite)
            continue;
        for (size_t i = 0; i < first; i++) {
            if (isfinite(x[i]))
                continue;
            first = i;
            error_set(error, STATUS_FAILED, NOWHERE, "%s'%.200s' is %s, so it has no density",
                      k % 2 ? "the score of " : "", density->request->of.text,
                      isnan(x[i]) ? "NaN" : "infinite");
        }
    }
    return first;
}

size_t bins_add_block(const PlanReducer *reducer, void *state, const OutputBlock *block,
                      Error *error) {
    const Plan *plan = reducer->plan;
    const size_t finite = count_finite(reducer, block, error);
    if (finite < block->count)
        return finite;
    const Bins bins = bins_in(reducer, state);
    const size_t width = bins.layout.width;
    const size_t count = plan->density->step_count;
    const size_t stride = block->stride;
    const double *steps = block->outputs + plan->density->first_output * stride;
    const double *groups = block->outputs + (plan->output_count - 1) * stride;
    for (size_t i = 0; i < block->count; i++) {
        Powers *row = bins.powers + (bins.layout.power_rows > 1 ? whole(groups[i]) * width : 0);
        if (count == 1)
            add_change(&row[whole(steps[i])], powers_of(steps[stride + i]), (Powers){0});
        else
            add_steps(row, steps + i, count, stride);
    }
    for (size_t k = 0; bins.layout.sum_rows && k < count; k++, steps += 2 * stride)
        for (size_t i = 0; i < block->count; i++)
            bins.sums[whole(groups[i]) * width + whole(steps[i])] += steps[stride + i];
    return block->count;
}

// The kernel takes whole, aligned groups of lanes; a state has neither.
static void add_all(double *restrict sums, const double *restrict more, size_t count) {
    enum { RUN = 8 };
    size_t i = 0;
    for (; i + RUN <= count; i += RUN) {
#pragma GCC unroll 8
        for (size_t k = 0; k < RUN; k++)
            sums[i + k] += more[i + k];
    }
    for (; i < count; i++)
        sums[i] += more[i];
}

void bins_merge(const PlanReducer *reducer, void *state, const void *later) {
    add_all((double *)bins_in(reducer, state).powers, (double *)bins_in(reducer, later).powers,
            bins_size(reducer->plan) / sizeof(double));
}

// The moments of `count` units that are like the n whose powers are summed.
static ColumnMoments centred(Powers sums, double n, double count) {
    if (sums.nonzero == 0)
        return (ColumnMoments){0};
    const double mean = sums.s1 / n;
    const double m2 = sums.s2 - mean * sums.s1;
    ColumnMoments moments = {.mean = mean, .nonzero = sums.nonzero};
    if (m2 <= CANCELLED * sums.s2)
        return moments;
    const double m3 = sums.s3 - mean * (3 * sums.s2 - 2 * mean * sums.s1);
    const double m4 = sums.s4 - mean * (4 * sums.s3 - mean * (6 * sums.s2 - 3 * mean * sums.s1));
    moments.m2 = m2 * (count / n);
    moments.m3 = m3 * (count / n);
    moments.m4 = fmax(m4, m2 * m2 / n) * (count / n);
    return moments;
}

void bins_accumulate(const PlanReducer *reducer, const void *state, const PlanReducer *points,
                     void *moments) {
    const Plan *plan = reducer->plan;
    const Bins bins = bins_in(reducer, state);
    const size_t width = bins.layout.width;
    const bool shared = bins.layout.sum_rows > 0;
    double all = 0;
    for (size_t g = 0; g < plan->design.group_count; g++)
        all += group_moments(reducer, state, g)->count;
    for (size_t g = 0; g < plan->design.group_count; g++) {
        Moments *group = group_moments(points, moments, g);
        const double count = group->count = group_moments(reducer, state, g)->count;
        Powers running = {0};
        double own = 0;
        for (size_t i = 0; count > 0 && i + 1 < width; i++) {
            add_change(&running, bins.powers[(shared ? 0 : g * width) + i], (Powers){0});
            if (running.nonzero == 0)
                running = (Powers){0};
            ColumnMoments *column = &group->columns[plan->density->order[i]];
            *column = centred(running, shared ? all : count, count);
            if (shared) {
                own = running.nonzero > 0 ? own + bins.sums[g * width + i] : 0;
                column->mean = own / count;
            }
        }
    }
}
