// Pathwise derivatives, and where they would miss a jump.
#pragma once

#include "engine/graph/graph.h"

// The inputs are any nodes, usually parameters or draws; what they were computed from is ignored.
typedef struct {
    const Term *outputs, *inputs;
    size_t output_count, input_count;
} Jacobian;

typedef struct {
    bool moves; // the output depends on the input
    bool jumps; // through a comparison, a rounding, an index or the length of a loop
} Dependence;

// Entry [output * input_count + input].
const Dependence *find_dependence(const Graph *graph, const Jacobian *jacobian);

// Laid out likewise. Works forward or in reverse, whichever is cheaper; always forward through
// loops and arrays in memory. The result may be differentiated again, unless it came through
// graph_hold.
const Term *differentiate(Graph *graph, const Jacobian *jacobian);
