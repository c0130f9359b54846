// Loops that only add up a term for each turn, whose turns may therefore run in any order.
#pragma once

#include "engine/graph/copy.h"

// Whether a counted loop only ever adds to the carry, and by what depends on no carry but the
// counter.
bool is_turn_sum(const Graph *graph, const Carry *carry);

// Whether the term depends on no carry of the loop that changes, the counter aside.
bool is_turn_free(const Graph *graph, const Loop *loop, Term term);

// Makes a copier of the loop copy one turn by itself: the next value of a sum is then what the turn
// adds. The counter, and the carries that never change, are left to the caller.
void start_sums_at_zero(Copier *copier, const Loop *loop);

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
