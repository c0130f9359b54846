// Which terms may be exactly 0 with a positive chance, as sqrt(N) is and sqrt(1 + N) is not.
#pragma once

#include "engine/graph/graph.h"

// One answer for each term. In doubt it is yes; but inputs and settings count as continuous, and
// continuous numbers are taken not to cancel, unless they are plainly the same.
const bool *may_vanish(const Graph *graph, const Term *terms, size_t count);
