// Loops whose number of turns is known.
#include "engine/graph/algebra.h"

Loop *graph_open_counted(Graph *graph, size_t count, LoopKind kind) {
    graph_open_loop(graph, constant(1), (Turns){.place = graph->place, .max_turns = UINT64_MAX});
    Loop *loop = graph->current;
    loop->kind = kind;
    loop->counter = graph_carry(graph, constant(1));
    graph_node(graph, term_node(loop->counter->current))->tracked = false;
    loop->first = 1;
    loop->count = count;
    return loop;
}

void graph_close_counted(Graph *graph) {
    const Loop *loop = graph->current;
    Carry *counter = loop->counter;
    counter->next = term_add(graph, counter->current, constant(1));
    graph_close_loop(graph, APPLY(graph, OP_LESS, counter->current, constant((double)loop->count)));
}

static bool is_small_whole(Term term) {
    return fabs(term_value(term)) < 0x1p40 && term_value(term) == floor(term_value(term));
}

const Loop *graph_counter_of(const Graph *graph, Term term, double *offset) {
    enum { MOST_STEPS = 8 };
    *offset = 0;
    for (unsigned step = 0; step < MOST_STEPS && !is_constant(term); step++) {
        const Node *node = graph_node(graph, term_node(term));
        if (node->kind == NODE_CARRY)
            return node->loop->counter == node->payload.pointer ? node->loop : NULL;
        const bool adds = graph_match(graph, term, OP_ADD) != NULL;
        const unsigned fixed = !(adds && is_constant(node->operands[0]));
        if (node->kind != NODE_IMPORT) {
            if (!(adds || graph_match(graph, term, OP_SUBTRACT)) ||
                !is_small_whole(node->operands[fixed]))
                return NULL;
            *offset += (adds ? 1 : -1) * term_value(node->operands[fixed]);
        }
        term = graph_operand(graph, node, 1 - fixed);
    }
    return NULL;
}

bool loop_encloses(const Loop *outer, const Loop *inner) {
    while (inner->depth > outer->depth)
        inner = inner->parent;
    return inner == outer;
}

Loop *enclosing_pattern(Loop *loop) {
    while (loop && loop->kind != LOOP_PATTERN)
        loop = loop->parent;
    return loop;
}
