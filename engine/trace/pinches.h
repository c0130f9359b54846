// A continuous law has a point mass wherever one of its widths, such as a normal's sd, is 0.
#pragma once

#include "engine/trace/steps.h"

typedef struct {
    Terms widths, places; // of those that are not known to stay open
    bool hidden;          // its cdf may have other jumps, which only a draw would find
} Pinches;

Pinches law_pinches(Tracer *tracer, Value law, Place place);

// Calls a member of a law, with no bearing on faults or on unrolling.
Value ask_aside(Tracer *tracer, const char *member, Value law, Place place);

// Tells the graph what the law shows of its draw, for engine/graph/zeros.h.
void note_range(Graph *graph, Value law, const Pinches *pinches, Value drawn);
