// Searches for a proposal that follows the state of a loop, as failure biasing does.
#pragma once

#include "engine/search/attempt.h"
#include "engine/search/states/chart.h"

// For the ground's scenario, once that is calibrated. Gives entries of `mixture`, each with a comma
// after it, whose chances add up to `share`; or NULL if it finds none.
const char *follow_states(Attempt *attempt, Ground *ground, const Chart *chart, double share);
