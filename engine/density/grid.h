// Finds where a number falls among the points of a grid.
#pragma once

#include "engine/graph/algebra.h"

typedef struct Grid Grid;

// The numbers of the points, from that of the least.
const size_t *grid_order(Arena *arena, const double *points, size_t count);

// The points never fall; if `even`, they rise in equal steps.
const Grid *grid_create(Arena *arena, const double *points, size_t count, bool even);

// How many points are below x.
Term grid_count_below(Graph *graph, const Grid *grid, Term x);
