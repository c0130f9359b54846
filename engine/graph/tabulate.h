// Computes, before the run, what depends on nothing but the counter of a loop.
#pragma once

#include "engine/graph/graph.h"

bool depends_on_turn_alone(const Graph *graph, const Loop *loop, Term term);

// Gets the values of the turns from `first` on, which counts from 0, SUM_BLOCK at a time.
typedef void BlockListener(void *context, size_t first, const double *values, size_t count);

// False, with nothing told, if the term depends on more.
bool graph_tabulate(const Graph *graph, const Loop *loop, Term term, BlockListener *listen,
                    void *context);

// One value for each turn, or NULL.
const double *graph_turn_values(const Graph *graph, const Loop *loop, Term term);
