// The density of one variable on a grid, as part of a plan.
//
// A replication's estimate is a function of the point x. Where that is a step function, as under
// lr, glr and histogram, the steps are binned. Otherwise, and under methods that bins cannot serve,
// each point is a column like any other.
#pragma once

#include "engine/methods/plan.h"

enum { MAX_BINNED_STEPS = 256 };

typedef struct DensityPlan {
    const Density *request;
    const size_t *order; // of the grid's points, from the least
    size_t first_target; // [scenario][point]
    size_t first_total;  // the targets of the integrated variance, by scenario

    // Each step of a unit is two outputs: the first point in order that it reaches, and its height.
    size_t step_count; // 0 without bins
    size_t first_output;
    const double *factors; // of the sum of the steps, at each point in order

    // The columns of a pilot.
    size_t first_weight;         // one for each scenario, and the gaps after them
    size_t first_gap, gap_count; // the estimate's integral over a window, less the share of it
    size_t roughness;            // not 0 where an edge of a support makes the variance infinite

    struct DensityTrace *trace;
} DensityPlan;

struct Planner;

// The steps of making a plan. All but the first do nothing in a plan without a density.
void density_begin(struct Planner *planner); // before the scenarios are traced
void density_trace(struct Planner *planner); // after that, but before study_finish
void density_plan(struct Planner *planner);
void density_emit(struct Planner *planner);

// Takes the place of all estimates, in the plan of one of the density's pilots.
void density_plan_pilot(struct Planner *planner);
