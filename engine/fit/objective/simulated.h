// Functions of means over replications whose random numbers stay fixed as the unknowns move.
// Their errors come from leaving out one group of replications at a time.
#pragma once

#include "engine/fit/objective/workshop.h"
#include "engine/fit/smooth/solver.h"

typedef struct Simulated Simulated;

// The tracing is used up. The key is that of the stream.
Simulated *simulated_create(Workshop *workshop, Tracing *tracing, Want want, uint64_t key);
void simulated_use_stream(Simulated *simulated, uint64_t key);
// Bounds in place of the job's. They are not copied.
void simulated_confine(Simulated *simulated, const double *low, const double *high);
Objective simulated_objective(Simulated *simulated);

// All the tracing's values, and their standard errors unless `errors` is NULL. False, with all of
// them NaN, if a replication had a fault.
bool simulated_values(Simulated *simulated, const double *x, double *values, double *errors);

// Whether the objective is a sum of squares of functions of the means, or the root of one.
bool sums_squared_means(const Tracing *tracing);
