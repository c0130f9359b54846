// Loops that only add up a term for each turn, whose turns may therefore run in any order.
#pragma once

#include "engine/graph/graph.h"

// The sum of `term`, a node of the loop, over its turns.
typedef struct {
    Loop *loop;
    Term term;
} TurnSum;

// Stands for rest + the sums. Each loop occurs once, and lies in no other.
typedef struct {
    LIST(TurnSum) sums;
    Term rest; // holds what was written out, such as the first turn of a `for`
} Summands;

// Looks through additions, subtractions and constant factors, as of a log likelihood. A turn's
// term may be differentiated, combined with others of its loop, and summed by sum_over_turns.
Summands summands_of(Graph *graph, Term total);

// The term must not depend on the loop's own results.
Term sum_over_turns(Graph *graph, Loop *loop, Term term);
