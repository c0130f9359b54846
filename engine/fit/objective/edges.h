// The places where a model steps for all replications at once: at comparisons and roundings of the
// unknowns, into which no draw enters.
#pragma once

#include "engine/fit/objective/workshop.h"

typedef struct Edges Edges;

typedef enum {
    EDGES_SINGLE, // of one unknown, as in q > 90
    EDGES_JOINT,  // of several, as in a + b > 90
} EdgeKind;

// NULL if the objective has no such steps.
Edges *edges_create(Workshop *workshop, EdgeKind kind);

// Two neighbouring doubles, of which the first lies on the near side.
typedef struct {
    double inside, outside;
} Edge;

// The first that unknown i meets on its way from the point to `end`, which may be infinite. `size`
// is the unknown's usual one. False if there is none.
bool edges_find(Edges *edges, const double *point, size_t i, double end, double size, Edge *edge);
