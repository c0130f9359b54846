// When a run looks at its estimates, and whether they are then good enough.
#pragma once

#include "engine/methods/plan.h"
#include "engine/statistics/finding.h"
#include "engine/statistics/forest.h"

bool stop_has_error_rule(const StopRules *rules);

// Powers of two, for the history; under an error rule, eight counts in each doubling.
// Sobol points are looked at only where each randomization has a power of two of them.
Marks stop_marks(const Plan *plan);

// The error rules are not tried on fewer replications.
enum { STOP_MINIMUM = 4 * BLOCK_SIZE };

// The interval's half-width over the most that the rules allow: at most 1 if the finding meets
// either of them, and infinite while its error is in doubt.
double stop_excess(const StopRules *rules, const Finding *finding, Confidence confidence);
