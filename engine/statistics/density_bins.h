// Sums a step function of each unit at all the points of a grid, at the cost of its steps alone.
//
// A bin holds how much the sums of the function's powers change from the point before to its own.
// Bins follow the moments in the state of a plan's pass, and merge by addition.
#pragma once

#include "engine/statistics/sums.h"

size_t bins_size(const Plan *plan); // in bytes; 0 for a plan without bins

// As a reducer's functions, on the whole state.
size_t bins_add_block(const PlanReducer *reducer, void *state, const OutputBlock *block,
                      Error *error);
void bins_merge(const PlanReducer *reducer, void *state, const void *later);

// Accumulates the bins into a state of `points`, which has a column for each point of the grid.
void bins_accumulate(const PlanReducer *reducer, const void *state, const PlanReducer *points,
                     void *moments);
