// What holds of each node in every replication.
#pragma once

#include "engine/graph/graph.h"

typedef struct {
    bool fixed;     // depends on no draw
    bool indicator; // is 0 or 1, unless it is NaN
    bool jumps;     // may do so as a draw moves
} Traits;

// One for each node.
const Traits *graph_traits(const Graph *graph);

Traits term_traits(const Traits *traits, Term term);
