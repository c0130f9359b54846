// What a pilot adds to loops that are already closed.
#pragma once

#include "engine/graph/algebra.h"

// The limit on the turns of a loop of known length, or of a law's sampler. Pilots leave these
// alone.
#define SURE_TO_END UINT64_MAX

typedef struct {
    Term any;        // whether some loop was cut short
    Term unfinished; // the condition of the last outermost loop that can be, after its last turn
} Cuts;

// Ends every loop of random length after so many turns, without an error.
Cuts cut_loops(Graph *graph, uint64_t turns);

// The last loop whose results the term is plain arithmetic of, if the loop stops by one of them.
Loop *stopping_loop(Graph *graph, Term term);

// The term as it stands at the end of each turn, instead of after the last.
Term within_loop(Graph *graph, Loop *loop, Term term);

// Carries the least that the term has been at the end of a turn.
Carry *carry_least(Graph *graph, Loop *loop, Term term);

// Replaces each term with its value at the turn in which `least` last fell.
void at_least_turn(Graph *graph, const Carry *least, Term *terms, size_t count);
