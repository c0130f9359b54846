// Once the derivatives are taken, parameters become the constants that they stand for.
#pragma once

#include "engine/graph/graph.h"

// Gives each node's plain equal, which is often a node that the graph has already. Loops and
// effects are changed in place; any other term made before must go through `settled` before it is
// used.
const Term *graph_settle(Graph *graph);

static inline Term settled(const Term *plain, Term term) {
    return is_constant(term) ? term : plain[term_node(term)];
}
