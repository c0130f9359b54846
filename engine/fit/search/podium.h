// The best few candidates of a simulated objective, which noise may have put in the wrong order.
//
// What it holds does not depend on the order of the offers, nor on their being repeated.
#pragma once

#include "engine/fit/search/space.h"

enum { PODIUM_PLACES = 16 };

// Plain numbers, so that it can go into a checkpoint. All zeros is an empty one.
typedef struct {
    uint64_t count;
    double entries[]; // best first: a score, its error, and the parameters
} Podium;

size_t podium_size(const Space *space); // in bytes

// Candidates that differ only in real numbers share a place.
void podium_offer(Podium *podium, const Space *space, const double *values, double score,
                  double error);

const double *podium_values(const Podium *podium, const Space *space, size_t place);

// Whether the two agree in all but real numbers.
bool same_choices(const Space *space, const double *a, const double *b);
