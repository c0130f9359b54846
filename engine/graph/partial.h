// The derivative of each operation.
#pragma once

#include "engine/graph/graph.h"

// Of the operation's node with respect to its operand k. That of a step is 0.
Term partial_derivative(Graph *graph, Term result, unsigned k);
