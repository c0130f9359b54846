// Order statistics, without a full sort.
#pragma once

#include <stddef.h>

// The least of the numbers with at least this share of them at or below it. It reorders them. None
// may be NaN.
double select_quantile(double *numbers, size_t count, double level);
