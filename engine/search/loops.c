#include "engine/search/loops.h"

static Carry *add_carry(Graph *graph, Loop *loop, Term initial) {
    Loop *const outer = graph->current;
    graph->current = loop;
    Carry *carry = graph_carry(graph, initial);
    graph->current = outer;
    return carry;
}

// `next` must depend on the loop.
static Term close_carry(Graph *graph, Carry *carry, Term next) {
    carry->next = next;
    return carry->result = graph_intern(graph, (Node){.kind = NODE_RESULT,
                                                      .operand_count = 1,
                                                      .payload.pointer = carry,
                                                      .operands = {node_term(carry->loop->node)}});
}

static const Carry *result_of(const Node *node) {
    return node->kind == NODE_RESULT && !node->cells ? node->payload.pointer : NULL;
}

// Whether the test was true in any turn, as the model itself sees it.
static Term ever(Graph *graph, Loop *loop, Term test) {
    for (; loop->parent; loop = loop->parent) {
        Carry *carry = add_carry(graph, loop, constant(0));
        test = close_carry(graph, carry, APPLY(graph, OP_MAX, carry->current, test));
    }
    return test;
}

// Marks the nodes from `first` on that the terms are arithmetic of. The marks start at `first`.
static bool *mark_needs(const Graph *graph, NodeId first, const Term *terms, size_t count) {
    bool *needed = NEW(graph->arena, bool, graph->node_count - first);
    for (size_t i = 0; i < count; i++)
        if (!is_constant(terms[i]) && term_node(terms[i]) >= first)
            needed[term_node(terms[i]) - first] = true;
    for (NodeId id = (NodeId)graph->node_count; id-- > first;) {
        const Node *node = graph_node(graph, id);
        for (unsigned k = 0;
             needed[id - first] && node->kind == NODE_OPERATION && k < node->operand_count; k++) {
            const Term operand = graph_operand(graph, node, k);
            if (!is_constant(operand) && term_node(operand) >= first)
                needed[term_node(operand) - first] = true;
        }
    }
    return needed;
}

Cuts cut_loops(Graph *graph, uint64_t turns) {
    Cuts cuts = {0};
    for (size_t i = 1; i < graph->loops.count; i++) {
        Loop *loop = graph->loops.items[i];
        if (loop->turns.max_turns == SURE_TO_END || term_value(loop->again) == 0 ||
            enclosing_pattern(loop))
            continue;
        loop->turns.max_turns = SURE_TO_END - 1;
        Carry *done = add_carry(graph, loop, constant(0));
        close_carry(graph, done, term_add(graph, done->current, constant(1)));
        const Term early = APPLY(graph, OP_LESS, done->next, constant((double)turns));
        const Term cut =
            ever(graph, loop, APPLY(graph, OP_AND, term_not(graph, early), loop->again));
        cuts.any = APPLY(graph, OP_MAX, cuts.any, cut);
        if (loop->depth == 1 && !is_constant(loop->again)) {
            Carry *last = add_carry(graph, loop, constant(0));
            cuts.unfinished = close_carry(graph, last, loop->again);
        }
        loop->again = APPLY(graph, OP_AND, early, loop->again);
    }
    return cuts;
}

static bool stops_by(const Graph *graph, const Carry *carry) {
    const NodeId first = term_node(carry->current);
    return carry->loop->turns.max_turns != SURE_TO_END && !is_constant(carry->next) &&
           term_node(carry->next) >= first &&
           mark_needs(graph, first, &carry->loop->again, 1)[term_node(carry->next) - first];
}

// Whether the node has its value before the loop starts, or else is one of the loop's results.
static bool is_known_in(const Graph *graph, const Loop *loop, NodeId id) {
    const Node *node = graph_node(graph, id);
    return id < loop->node || node->kind == NODE_OPERATION ||
           (result_of(node) && result_of(node)->loop == loop);
}

Loop *stopping_loop(Graph *graph, Term term) {
    if (graph->loops.count == 1)
        return NULL;
    const bool *needed = mark_needs(graph, 0, &term, 1);
    Loop *loop = NULL;
    for (NodeId id = (NodeId)graph->node_count; !loop && id-- > 0;) {
        const Carry *carry = needed[id] ? result_of(graph_node(graph, id)) : NULL;
        loop = carry && stops_by(graph, carry) ? carry->loop : NULL;
    }
    for (NodeId id = 0; loop && id < graph->node_count; id++)
        if (needed[id] && !is_known_in(graph, loop, id))
            return NULL;
    return loop;
}

// Rebuilds the terms with the loop's results as they were at the turn where `moment` was last true.
// A moment of 1 stands for each turn, as the loop itself sees it.
static void rewind_terms(Graph *graph, Loop *loop, Term moment, Term *terms, size_t count) {
    const NodeId first = loop->node;
    const size_t span = graph->node_count - first;
    const bool *needed = mark_needs(graph, first, terms, count);
    Term *images = NEW(graph->arena, Term, span);
    for (NodeId i = 0; i < span; i++) {
        const Node node = *graph_node(graph, first + i);
        const Carry *carry = result_of(&node);
        images[i] = node_term(first + i);
        if (needed[i] && carry && carry->loop == loop && is_constant(moment)) {
            images[i] = carry->next;
        } else if (needed[i] && carry && carry->loop == loop) {
            Carry *kept = add_carry(graph, loop, carry->initial);
            images[i] =
                close_carry(graph, kept, term_where(graph, moment, carry->next, kept->current));
        } else if (needed[i] && node.kind == NODE_OPERATION) {
            Term operands[MAX_OPERANDS] = {0};
            for (unsigned k = 0; k < node.operand_count; k++) {
                const Term old = graph_operand(graph, &node, k);
                operands[k] = is_constant(old) || term_node(old) < first
                                  ? old
                                  : images[term_node(old) - first];
            }
            images[i] = graph_apply(graph, node.operation, operands);
        }
    }
    for (size_t i = 0; i < count; i++)
        if (!is_constant(terms[i]) && term_node(terms[i]) >= first)
            terms[i] = images[term_node(terms[i]) - first];
}

Term within_loop(Graph *graph, Loop *loop, Term term) {
    rewind_terms(graph, loop, constant(1), &term, 1);
    return term;
}

Carry *carry_least(Graph *graph, Loop *loop, Term term) {
    Carry *carry = add_carry(graph, loop, constant(INFINITY));
    const Term falls = APPLY(graph, OP_LESS, term, carry->current);
    close_carry(graph, carry, term_where(graph, falls, term, carry->current));
    return carry;
}

void at_least_turn(Graph *graph, const Carry *least, Term *terms, size_t count) {
    rewind_terms(graph, least->loop, APPLY(graph, OP_LESS, least->next, least->current), terms,
                 count);
}
