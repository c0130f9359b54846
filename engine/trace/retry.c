#include "engine/trace/draw.h"

// The first try is unrolled, so that the block's variables exist for the loop to carry.
void run_until(Tracer *tracer, const Block *block, Term (*done)(Tracer *, void *), void *context) {
    const Statement loop = {.kind = STATEMENT_WHILE, .body = *block};
    const Turns turns = {block->items[0]->place, ++tracer->nesting, 0, tracer->max_turns};
    run_block(tracer, block);
    const Term missed = term_not(tracer->graph, done(tracer, context));
    Carries *carries = carries_open(tracer, &loop, missed, turns);
    run_block(tracer, block);
    carries_close(tracer, carries, term_not(tracer->graph, done(tracer, context)));
    tracer->nesting--;
}
