// Cheaper forms of what log densities are full of. Unlike the graph's own algebra, they may differ
// from the text by a rounding.
#pragma once

#include "engine/graph/graph.h"

// As graph_intern, for an operation.
Term intern_cheaply(Graph *graph, const Node *node);
