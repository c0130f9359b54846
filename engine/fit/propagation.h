// Carries the errors of the fitted parameters into what is reported beside them.
#pragma once

#include "engine/fit/fitting.h"

typedef struct {
    double low, high;
    bool bent; // the delta method has failed, and these are values that were met
} ValueRange;

typedef struct {
    Fitting *fitting;
    size_t count;
    Exact *exact; // one of these two
    Simulated *simulated;
    double *values, *errors;
    ValueRange *ranges; // the intervals; NULL if the parameters have no errors
    double *slopes;     // a row for each value
    double *point, *aside[2];
} Quantities;

// False if the model fails there. The errors, which may be NULL, are those of the simulation.
bool quantities_at(const Quantities *q, const double *x, double *values, double *errors);

void add_errors_of_fit(Quantities *q);
