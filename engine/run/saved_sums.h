// Forests among a result's accumulators, as the arrays PREFIXspans and PREFIXsums.
#pragma once

#include "engine/result/result.h"
#include "engine/statistics/forest.h"

// NULL if there is none.
const SavedArray *saved_array(const Result *result, const char *name);

// The units behind the result's estimates.
uint64_t saved_units(const Result *result);

// The rest run under a guard of the arena, which for the first is the result's.

void save_sums(Result *result, const char *prefix, const Forest *sums);

// Appends the saved subtrees, if any, to the forest.
void load_sums(Arena *arena, const Result *result, const char *prefix, Forest *sums);

// Refuses a file whose accumulators are not what this program would have made of its job.
_Noreturn void refuse_misfit(Arena *arena);

static inline void expect_fit(Arena *arena, bool fits) {
    if (!fits)
        refuse_misfit(arena);
}
