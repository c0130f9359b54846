// Rewrites what a row computes, since a fit sums it many times over at different settings.
#pragma once

#include "engine/graph/graph.h"
#include "kernels/kernels.h"

// An equal total, but for rounding, whose rows leave to the time before the loop whatever depends
// on the data alone or on the settings alone.
Term recast_sums(Graph *graph, const Kernels *kernels, Term total);

// Replaces each term of the loop with its sum over the turns. Signs move out of the loop.
void sum_turns(Graph *graph, Loop *loop, Term *terms, size_t count);
