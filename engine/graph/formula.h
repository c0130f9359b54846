// A function of a few inputs, cut out of a graph, to be evaluated with its gradient after a run.
#pragma once

#include "engine/graph/graph.h"

typedef struct Formula {
    LIST(struct FormulaStep) steps; // each after its operands
    LIST(size_t) inputs;            // the graph's numbers for them, rising
    Term result;
} Formula;

// NULL if the term needs more than inputs and plain operations.
const Formula *formula_create(Graph *graph, Term term);

// The value at `inputs`, and the gradient there; both arrays follow formula->inputs. NaN if memory
// runs out.
double formula_evaluate(const Formula *formula, const double *inputs, double *gradient);
