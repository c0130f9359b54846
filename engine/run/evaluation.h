// Evaluates terms without draws at one point at a time, as a fit does. A loop that only sums over
// rows runs with the rows as lanes, over all threads and ranks; all else runs in one lane.
#pragma once

#include "engine/graph/graph.h"
#include "engine/run/team.h"
#include "kernels/kernels.h"

typedef struct Evaluation Evaluation;

typedef struct {
    Graph *graph; // is left as it is, so it may serve several evaluations, and grow between them
    const Term *terms;
    size_t term_count;
    size_t setting_count; // they depend on graph_setting(0), ..., and on no input or draw
} Evaluand;

// Under the guard of the graph's arena, where it lives. The graph's checks are run too. Without
// a team it works alone, with the same results, as it must within a task.
Evaluation *evaluation_create(const Evaluand *evaluand, const Kernels *kernels, const Team *team);
void evaluation_free(Evaluation *evaluation); // its machines; NULL is fine

// Collective. Gives every rank the same value of each term, whatever the team and the kernels.
bool evaluation_run(Evaluation *evaluation, const double *settings, double *values, Error *error);

// A rough and quick stand-in for that: each long sum is scaled up from evenly spread runs of rows.
bool evaluation_sample(Evaluation *evaluation, const double *settings, double *values,
                       Error *error);
bool evaluation_is_long(const Evaluation *evaluation); // so that a sample saves time
