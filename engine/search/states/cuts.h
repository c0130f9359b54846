// Finds what a model compares a draw with, and writes it in the variables that the draw can see.
#pragma once

#include "engine/graph/algebra.h"

// An expression, and its value where the draw runs.
typedef struct {
    const char *text;
    Term term;
} Sight;

typedef LIST(Sight) Sights;

typedef struct {
    const char *text; // as in "100 - t, failing / total"
    size_t count;
    bool incomplete; // some comparison is with what is not known until later
} Thresholds;

// The values of the draw x at which a comparison in the same turn changes.
Thresholds thresholds_of(Graph *graph, Term x, const Sights *sights);
