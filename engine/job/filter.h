// What the key `filter` asks for.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum { FILTER_BOOTSTRAP, FILTER_REJECTION } FilterMethod;

typedef struct {
    size_t particles, filters;
    FilterMethod method;
    double resample_below; // a share of the particles, for the effective sample size
    bool each_step;
} FilterRequest;
