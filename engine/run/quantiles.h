// Replays a finished run for its quantiles.
#pragma once

#include "engine/run/monitor.h"

// Collective. Adds them to the monitor's result, which is otherwise complete.
bool find_quantiles(const Monitor *monitor, const Team *team, Failure *failure);
