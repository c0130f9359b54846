// Turns the final sums into a result.
#pragma once

#include "engine/run/monitor.h"

// Adds the estimates, the warnings, the last milestone and the accumulators to the monitor's
// result. Call it under a guard of the result's arena.
void conclude(Monitor *monitor, const Forest *sums);
