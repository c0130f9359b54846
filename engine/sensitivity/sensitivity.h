// Derivatives of the estimates with respect to parameters, as further columns of the same pass.
#pragma once

#include "engine/methods/planner.h"

typedef struct Derivatives Derivatives;

// After the scenarios are traced, and before study_finish. Settles the graph.
Derivatives *trace_derivatives(Planner *planner);

// After the estimates are planned.
void plan_derivatives(Planner *planner, Derivatives *derivatives);
