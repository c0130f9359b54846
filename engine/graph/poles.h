// Jumps that no comparison shows: those of a division, as in x / abs(x) and atan(1 / x), and those
// of a special function at the edge of its support. A pole that nothing bounds is not looked for:
// its derivative has a tail that the run itself warns of.
#pragma once

#include "engine/graph/dependence.h"

// Sets `abrupt` on the nodes of the cone that jump where such an operand passes through 0.
void mark_poles(const Graph *graph, const NodeIdList *cone);
