// The mean of each column, and its error, as the plan's design calls for.
#pragma once

#include "engine/statistics/finding.h"
#include "engine/statistics/sums.h"

typedef struct {
    const PlanReducer *reducer;
    const void *sums;
    Moments *pooled; // of all groups
    Finding *means;  // by column; a weighted one keeps its exponent
} Summary;

// Call it under a guard of the arena.
Summary summary_create(Arena *arena, const PlanReducer *reducer);

// The sums must stay as they are while the summary is used.
void summary_update(Summary *summary, const void *sums);

// What a group's mean counts for.
double summary_share(const Summary *summary, size_t group);

// Of the errors of two means.
double summary_correlation(const Summary *summary, size_t a, size_t b);

// The variance of a column within a stratum, on a scale that is the same for all strata.
double summary_spread(const Summary *summary, size_t column, size_t stratum);

// Whether chance cannot explain how often the units fell in the strata.
bool summary_contradicts_shares(const Summary *summary);

// Under strata and point sets, raises the error of a column that can jump to that of one unit's
// jump.
void summary_allow_for_jump(const Summary *summary, size_t column, Finding *finding);
