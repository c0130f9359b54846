// The targets of a density that are not made of a plan's columns.
#pragma once

#include "engine/statistics/estimator.h"

// The bins, seen as one column for each point. NULL for a plan without them. Call it under a guard
// of the arena.
struct BinnedPoints *binned_points_create(Arena *arena, const PlanReducer *reducer);
void binned_points_look(struct BinnedPoints *points, const PlanReducer *reducer, const void *sums);

// The target is one of the estimator's plan, and not of the kind TARGET_OF_COLUMNS.
Finding density_finding(Estimator *estimator, const Target *target);
