// Jumps that a division makes, as in x / abs(x) and atan(1 / x). A pole that nothing bounds is not
// looked for: its derivative has a tail that the run itself warns of.
#pragma once

#include "engine/graph/dependence.h"

// Sets `abrupt` on the nodes of the cone that jump where a denominator passes through 0.
void mark_poles(const Graph *graph, const NodeIdList *cone);
