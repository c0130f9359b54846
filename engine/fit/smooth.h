// Fits of real parameters by the methods of engine/fit/smooth: what is asked, and how it is
// planned.
#pragma once

#include "engine/fit/request.h"

typedef enum {
    SMOOTH_BISECTION,
    SMOOTH_SECANT,
    SMOOTH_FIXED_POINT,
    SMOOTH_NEWTON,
    SMOOTH_DISCRETE_NEWTON,
    SMOOTH_SCORING,
    SMOOTH_STEEPEST,
    SMOOTH_SR1,
    SMOOTH_BFGS,
    SMOOTH_LBFGS,
    SMOOTH_GAUSS_NEWTON,
    SMOOTH_SIMPLEX,
    SMOOTH_AUTO,
} SmoothMethod;

// The names of those, and then of the methods that other kinds of fit take over. It ends with NULL.
extern const char *const FIT_METHOD_NAMES[];

typedef struct {
    FitRequest common;
    SmoothMethod method;
    Place method_place, profile_place; // nowhere if not given
    uint64_t starts;
} SmoothRequest;

void read_smooth_request(Arena *arena, const Job *job, SmoothRequest *request);
