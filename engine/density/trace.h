// What the parts that plan a density share.
#pragma once

#include "engine/density/density.h"
#include "engine/density/moves.h"
#include "engine/methods/planner.h"

// Adds `height` to the estimate at every x >= `at`.
typedef struct {
    Term at, height;
} Step;

typedef LIST(Step) Steps;

// One path of one scenario.
typedef struct {
    const Path *path;
    Term value; // of the variable
    Steps steps;
    Term roughness;
} Sample;

typedef struct DensityTrace {
    const Definition *of, *cdf;
    Term nudge;      // 0, to differentiate by
    Sample *samples; // [scenario][path]
    size_t count;
    Steps outputs; // if binned: as the plan tells
} DensityTrace;

// estimates.c
Term variable_in(Planner *planner, const Path *path);
double factor_at(const Density *density, double x);
Term conditional_cdf(Planner *planner, const Sample *sample, Term x);
// Each sample's estimate at each point, as [sample][point].
const Term *estimates_at(Planner *planner, const Term *points, size_t count);

// steps.c: those of lr and glr
void find_steps(Planner *planner);
