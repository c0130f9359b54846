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
    bool jumps; // through a comparison, a rounding, an index, the length of a loop or a pole; or it
                // passes through a root of 0, which is as steep
    bool kinks; // through a step or a kink that may be hit with positive probability
} Dependence;

// Entry [output * input_count + input].
const Dependence *find_dependence(const Graph *graph, const Jacobian *jacobian);

// Laid out likewise. Works forward or in reverse, whichever is cheaper; always forward through
// arrays in memory, and through loops other than sums. The result may be differentiated again,
// unless it came through graph_hold.
const Term *differentiate(Graph *graph, const Jacobian *jacobian);

// The outputs' derivatives with respect to one parameter, from above (side 1) or below (side -1).
// They differ from the others only where a kink is hit.
const Term *differentiate_from_side(Graph *graph, const Jacobian *jacobian, size_t input, int side);

// How the one output changes if each square r^2 that the inputs move, and that lies within no
// other, changes by change(r). Without `change`, it counts the squares that bear on the output.
Term differentiate_by_squares(Graph *graph, const Jacobian *jacobian,
                              Term (*change)(Graph *graph, Term r));
