// A draw is bounded, as its uniform has 52 bits, and so is much of what follows from it. That
// settles many of the tests by which laws guard their arguments, which cost as much as a density.
#pragma once

#include "engine/graph/graph.h"

// Puts constants for the tests whose outcome is sure, and drops the checks that cannot fail.
void settle_sure_tests(Graph *graph);
