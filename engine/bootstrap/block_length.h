// Lengths of moving blocks that minimise the mean squared error of the bootstrap's variance.
//
// Both rules work on a series of influences, whose block bootstrap has its variance in closed form.
// So they cost no resamples, and have no Monte Carlo error. They give a real number, perhaps 0.
#pragma once

#include "engine/base/arena.h"

double cube_root(double x);

// After Hall, Horowitz and Jing: the best length on short stretches, scaled up to the whole.
double block_by_subsampling(Arena *arena, const double *series, size_t count);

// After Lahiri, Furukawa and Lee: the bias from two lengths, and the variance from the jackknife
// after the bootstrap.
double block_by_jackknife(Arena *arena, const double *series, size_t count);
