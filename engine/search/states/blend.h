// Pilots under a mixture of guides.
#pragma once

#include "engine/search/attempt.h"
#include "engine/search/states/guide.h"

enum { MOST_WAYS = MAX_GOALS + 4, PILOT = 4096, CELLS = 500000 };

typedef struct {
    size_t count;
    Part parts[2 * MOST_WAYS + 2];
    size_t watched; // the first so many are the proposal that scouts test
} Blend;

// One of the ways in which the event can happen.
typedef struct {
    size_t goal;
    Guide *guide;    // NULL if it was never hit
    Finding finding; // of the pilot with the most effective hits
    Finding highest; // of those that rest on more than a weight or two
} Way;

typedef struct {
    size_t count;
    Way items[MOST_WAYS];
} Ways;

// So many times in a path, on average, it takes an outcome without regard to the trees.
Part straying(const Guide *guide, double chance, double times, bool explores);

// A kept path's sum `s` counts its rows. Its `a` is the logarithm of how much likelier the watched
// parts make it than the model does.
Trial *blend_sample(Ground *ground, const Blend *blend, Request request);

double ways_likeliest(const Ways *ways); // as a log probability
bool way_is_negligible(const Way *way, const Ways *ways);

// A part for each way, and for the likelier ways one more that often strays.
Blend ways_blend(const Ways *ways);

// scouts.c: adds ways that the event's condition does not show.
void ways_scout(Arena *arena, Ground *ground, Ways *ways);
