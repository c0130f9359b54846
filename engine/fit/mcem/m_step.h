// The M step, which raises Q without maximising it.
//
// Q is taken over the chains as they stand, and tilted to have the gradient that all the sweeps
// found. So no draws are kept, and yet the fixed point is that of the whole sample.
#pragma once

#include "engine/fit/mcem/evidence.h"

typedef struct {
    LatentChains *chains;
    const Evidence *evidence;
    const double *origin; // the E step's point
    double *tilt;
    double *point, *gradient, value; // where it has got to
    double *trial, *trial_gradient, *step;
} Surrogate;

Surrogate surrogate_create(Arena *arena, LatentChains *chains, const Evidence *evidence);

// The rest are collective.
void surrogate_begin(Surrogate *surrogate, const double *origin);

// A Newton step in all the parameters, or in each in turn, shortened until Q rises.
void surrogate_step(Surrogate *surrogate);
void surrogate_step_in_turn(Surrogate *surrogate);

// Goes instead by Newton's step on the likelihood itself (Louis' acceleration), or away from a
// clear peak by a multiple of the M step. It is cut to so many complete-data standard errors, or to
// twice the M step. Says whether it did, which it does only if that is farther.
bool surrogate_leap(Surrogate *surrogate, double radius);
