// The ways in which k out of n things can happen, as the cut sets of a redundant system.
#pragma once

#include "engine/trace/value.h"

// For each choice of `least` among the tests, whether all of those hold. None if there are too
// many.
Terms list_quorums(Graph *graph, const Terms *tests, double least);
