// The sums of a plan's pass: the moments of its weighted columns, in each group of units.
#pragma once

#include "engine/statistics/moments.h"

// A state is one Moments for each group, and then the bins of a density.
typedef struct {
    Reducer reducer;
    MomentReducer moments;
    const Plan *plan;
} PlanReducer;

PlanReducer plan_reducer(const Plan *plan, const Kernels *kernels);

static inline Moments *group_moments(const PlanReducer *reducer, const void *state, size_t group) {
    return (Moments *)((const char *)state + group * reducer->moments.reducer.size);
}
