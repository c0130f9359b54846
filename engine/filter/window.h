// A long loop that writes a path, as in X[t] ~ normal(X[t - 1], 1), keeps an array in memory. Where
// only its latest elements are read, a few numbers can take its place.
#pragma once

#include "engine/tile/flow.h"

// Changes the graph, and says whether it did. The flow is then out of date.
bool narrow_paths(const Flow *flow, Loop *loop);
