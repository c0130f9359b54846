// Puts doubts into words.
#pragma once

#include "engine/methods/plan.h"
#include "engine/result/result.h"
#include "engine/statistics/finding.h"

// Adds one warning for each doubt that occurs among the findings, which follow the plan's targets.
// Call it under a guard of the result's arena.
void warn_of_doubts(Result *result, const Plan *plan, const Finding *findings);
