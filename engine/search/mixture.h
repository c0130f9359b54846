// A proposal that is a mixture, and how it is fitted, widened and written.
#pragma once

#include "engine/search/space.h"

// A fitted mixture has at most MAX_FITTED components. Scouts, or a second mixture, may join it.
// The scouts of one turn push at most MOST_AXES coordinates one by one.
enum { MAX_FITTED = 104, MAX_COMPONENTS_HELD = 248, MOST_AXES = 48 };

typedef struct {
    const Space *space;
    size_t count;
    double chances[MAX_COMPONENTS_HELD];
    Move *moves; // [component][coordinate]
} Mixture;

static inline Move *component(const Mixture *mixture, size_t k) {
    return mixture->moves + k * mixture->space->size;
}

// Weighted replications that stand for the event, or for a level on the way to it.
typedef struct {
    size_t count;
    const Sums **sums; // [replication][coordinate]
    double *weights;   // they add up to 1
} Elite;

// mixture.c
Mixture *mixture_create(Arena *arena, const Space *space);
Move *mixture_add(Mixture *mixture, double chance); // a component that moves nothing
void mixture_remove(Mixture *mixture, size_t k);
void mixture_normalise(Mixture *mixture);
size_t mixture_heaviest(const Mixture *mixture);

// The chance with which to sample a component: none is starved, however little its region weighs.
double sampling_chance(const Mixture *mixture, size_t k);

// Adds as many of the components as fit, with sampling chances that add up to `share`.
void mixture_include(Mixture *mixture, const Mixture *other, double share);

// fit.c: the moves that fit these means of sums, where an effective `size` of samples shows a need.
// Gives the number of free parameters.
size_t fit_component(Arena *scratch, const Space *space, const Sums *means, double size,
                     Move *moves);

// split.c: if the elite's normal scores spread out far more along some axis than the model's do,
// adds a component at each end of it. `whole` fits all of the elite.
void split_along_axis(Arena *scratch, Mixture *mixture, const Elite *elite, const Move *whole);

// regions.c: refits the mixture, adds components where it covers the elite badly, and removes
// those that it can do without. `whole` gets the one component that fits all of the elite.
void fit_mixture(Arena *scratch, Mixture *mixture, const Elite *elite, size_t most, Move *whole);

// scouts.c: adds components that lie in many directions from `centre`, at this divergence. Where
// there are too many directions, the `turn` says which to take.
void add_scouts(Mixture *mixture, const Move *centre, double divergence, double share, size_t turn);

// spell.c: the mixture as a value of `importance`. A pilot needs every score to be named.
const char *spell_mixture(Arena *arena, const Mixture *mixture, bool for_pilot);
