#include "engine/statistics/sums.h"

#include "engine/statistics/density_bins.h"

#include <math.h>
#include <string.h>

static const double LOG_OF_TWO = 0.69314718055994530942;

// Of a weighted column that is all zeros: below that of any weight.
static const double NO_EXPONENT = -1e300;

static double *row_of(const OutputBlock *block, size_t output) {
    return block->outputs + output * block->stride;
}

static size_t count_finite(const PlanReducer *self, const OutputBlock *block, Error *error) {
    size_t first = block->count;
    for (size_t k = 0; k < self->plan->columns.count; k++) {
        const Column *column = &self->plan->columns.items[k];
        const double *x = row_of(block, k);
        const double *logs = row_of(block, column->log_output ? column->log_output : k);
        if (self->moments.kernels->extent(x, block->count).finite &&
            (logs == x || self->moments.kernels->extent(logs, block->count).finite))
            continue;
        for (size_t i = 0; i < first; i++) {
            if (isfinite(x[i]) && isfinite(logs[i]))
                continue;
            first = i;
            error_set(error, STATUS_FAILED, NOWHERE, "'%.200s'%s is %s, so it has no mean",
                      column->label, logs == x ? "" : " or its weight",
                      isnan(x[i]) || isnan(logs[i]) ? "NaN" : "infinite");
            if (column->derivative)
                error_add(error, DERIVATIVE_ADVICE);
        }
    }
    return first;
}

// Multiplies x by its weights over 2^e, which brings the greatest near 1. Leaves e in logs[0].
static void apply_weights(const Kernels *kernels, double *x, double *logs, size_t count) {
    const double exponent = ceil(kernels->extent(logs, count).max / LOG_OF_TWO);
    const double shift =
        fabs(exponent) < 0x1p52 ? -exponent * LOG_OF_TWO : -kernels->extent(logs, count).max;
    kernels->operation[OP_ADD](logs, (const double *[]){logs, &shift}, 2, count);
    kernels->operation[OP_EXP](logs, (const double *[]){logs}, 0, count);
    kernels->operation[OP_MULTIPLY](x, (const double *[]){x, logs}, 0, count);
    logs[0] = exponent;
}

static void add_group(const PlanReducer *self, Moments *moments, const OutputBlock *whole,
                      size_t first, size_t count) {
    const OutputBlock part = {whole->first, count, whole->outputs + first, whole->stride};
    Error none; // all is finite by now
    self->moments.reducer.add_block(&self->moments.reducer, moments, &part, &none);
    for (size_t k = 0; k < self->plan->columns.count; k++) {
        const size_t log_output = self->plan->columns.items[k].log_output;
        ColumnMoments *column = &moments->columns[k];
        if (log_output)
            column->exponent =
                column->nonzero > 0 ? column->exponent + *row_of(whole, log_output) : NO_EXPONENT;
    }
}

// The lanes in order of their groups' first appearance. Each group's count briefly holds the first
// of its lanes, plus 1, since a table of all the groups would be too slow to clear for each block.
static void order_by_group(const PlanReducer *self, void *state, const double *groups, size_t count,
                           uint16_t *order) {
    uint16_t next[BLOCK_SIZE];
    for (size_t i = count; i-- > 0;) {
        Moments *moments = group_moments(self, state, (size_t)(int64_t)groups[i]);
        next[i] = (uint16_t)moments->count;
        moments->count = (double)(int)(i + 1);
    }
    for (size_t i = 0, placed = 0; placed < count; i++) {
        Moments *moments = group_moments(self, state, (size_t)(int64_t)groups[i]);
        for (uint16_t lane = (uint16_t)moments->count; lane; lane = next[lane - 1])
            order[placed++] = (uint16_t)(lane - 1);
        moments->count = 0;
    }
}

static void permute(double *x, const uint16_t *order, size_t count) {
    double ordered[BLOCK_SIZE];
    for (size_t i = 0; i < count; i++)
        ordered[i] = x[order[i]];
    memcpy(x, ordered, count * sizeof *x);
}

// Whether the lanes of each group lie together already. Meanwhile a count of 1 marks a group as
// met.
static bool are_gathered(const PlanReducer *self, void *state, const double *groups, size_t count) {
    Moments *met[BLOCK_SIZE];
    size_t runs = 0;
    bool gathered = true;
    for (size_t i = 0; gathered && i < count; i++) {
        if (i && groups[i] == groups[i - 1])
            continue;
        met[runs] = group_moments(self, state, (size_t)(int64_t)groups[i]);
        gathered = met[runs]->count == 0;
        met[runs++]->count = 1;
    }
    while (runs)
        met[--runs]->count = 0;
    return gathered;
}

static void gather(const PlanReducer *self, void *state, const OutputBlock *block, double *groups) {
    uint16_t order[BLOCK_SIZE] = {0};
    order_by_group(self, state, groups, block->count, order);
    permute(groups, order, block->count);
    for (size_t k = 0; k < self->plan->columns.count; k++)
        permute(row_of(block, k), order, block->count);
}

static void add_groups(const PlanReducer *self, void *state, const OutputBlock *block) {
    double *groups = row_of(block, self->plan->output_count - 1);
    if (!are_gathered(self, state, groups, block->count))
        gather(self, state, block, groups);
    for (size_t first = 0, end = 0; first < block->count; first = end) {
        while (end < block->count && groups[end] == groups[first])
            end++;
        add_group(self, group_moments(self, state, (size_t)(int64_t)groups[first]), block, first,
                  end - first);
    }
}

static size_t add_block(const Reducer *reducer, void *state, const OutputBlock *block,
                        Error *error) {
    const PlanReducer *self = (const PlanReducer *)reducer;
    const Plan *plan = self->plan;
    const size_t binned =
        bins_size(plan) ? bins_add_block(self, state, block, error) : block->count;
    if (binned < block->count)
        return binned;
    if (!plan->design.weighted && plan->design.groups == GROUPS_NONE)
        return self->moments.reducer.add_block(&self->moments.reducer, state, block, error);
    const size_t finite = count_finite(self, block, error);
    if (finite < block->count)
        return finite;
    for (size_t k = 0; plan->design.weighted && k < plan->columns.count; k++)
        apply_weights(self->moments.kernels, row_of(block, k),
                      row_of(block, plan->columns.items[k].log_output), block->count);
    if (plan->design.groups == GROUPS_NONE)
        add_group(self, state, block, 0, block->count);
    else
        add_groups(self, state, block);
    return block->count;
}

static void merge(const Reducer *reducer, void *state, const void *later) {
    const PlanReducer *self = (const PlanReducer *)reducer;
    const Reducer *one = &self->moments.reducer;
    for (size_t g = 0; g < self->plan->design.group_count; g++) {
        Moments *left = group_moments(self, state, g);
        const Moments *right = group_moments(self, later, g);
        if (left->count > 0 && right->count > 0)
            one->merge(one, left, right);
        else if (right->count > 0)
            memcpy(left, right, one->size);
    }
    if (bins_size(self->plan))
        bins_merge(self, state, later);
}

PlanReducer plan_reducer(const Plan *plan, const Kernels *kernels) {
    const MomentReducer moments = moments_reducer(kernels, plan->columns.items, plan->columns.count,
                                                  plan->pairs.items, plan->pairs.count);
    const Reducer reducer = {plan->design.group_count * moments.reducer.size + bins_size(plan),
                             moments.reducer.clear, add_block, merge};
    return (PlanReducer){reducer, moments, plan};
}
