// Principal components of Brownian motion.
#pragma once

#include "engine/base/arena.h"

#include <stddef.h>

enum { MAX_COMPONENTS = 512 };

// The count x count matrix A, by rows, with A A' = min(times[i], times[j]). Column k is the
// eigenvector of the k-th largest eigenvalue, times the root of that, with a positive last entry.
// Times never decrease, and start from 0 or more; one that is 0 or repeats adds a column of zeros.
const double *brownian_components(Arena *arena, const double *times, size_t count);
