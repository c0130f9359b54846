// Quantiles of weighted numbers, in linear time.
#pragma once

#include <stddef.h>

typedef struct {
    double value, weight;
} Weighted;

// The least value with at least `weight` at or below it. The values are finite and the weights
// positive. `scratch` has room for as many items.
double weighted_quantile(const Weighted *items, size_t count, double weight, Weighted *scratch);
