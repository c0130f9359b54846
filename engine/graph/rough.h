// Faster formulas for log densities that are only held against each other, as in Metropolis' ratio.
// Their errors are small beside 1, or beside the parts that cancel, and they have no derivatives.
#pragma once

#include "engine/graph/graph.h"

// False if there is none for this operation on these operands.
bool rough_formula(Graph *graph, Operation operation, const Term *operands, Term *result);
