// Runs a program on the rows that resamplings choose.
#pragma once

#include "engine/bootstrap/resampling.h"
#include "engine/run/simulator.h"

typedef struct {
    const Program *program;
    size_t output_count;
    const Resampling *resamplings; // by sample
} Evaluator;

// The evaluator must outlive it.
Simulator simulator_of_evaluator(const Evaluator *evaluator, const Kernels *kernels);

// Of one of that simulator's machines.
RowFinder *evaluator_finder(void *machine);

// Rows for `count` outputs of so many lanes, as a Batch needs them. NULL if memory runs out.
double *allocate_outputs(size_t count, size_t lanes, size_t *stride);
