// Long arrays. A pattern is a loop that never runs: its counter stands for any row, and each of its
// nodes for a whole array. What needs the elements copies those nodes into a loop that does run.
#pragma once

#include "engine/graph/copy.h"

// The one pattern of so many rows within graph->current.
Loop *graph_pattern(Graph *graph, size_t count);

static inline Term loop_row(const Loop *loop) {
    return loop->counter->current;
}

// Copies from the pattern into a counted loop or another pattern, row for row.
Copier *pattern_copier(Graph *graph, const Loop *pattern, Loop *into);

// The outermost loop within which all rows of the term can be computed.
Loop *pattern_home(const Graph *graph, const Loop *pattern, Term term);

// Combines the rows of a term by OP_ADD, OP_MULTIPLY, OP_MIN or OP_MAX. Constants are folded, and
// reductions that do not wait for each other share a loop.
Term pattern_reduce(Graph *graph, Loop *pattern, Operation operation, Term term);

// Moves the checks that were made in the pattern to loops that run.
void pattern_run_checks(Graph *graph, Loop *pattern);
