#include "engine/posterior/terms.h"

#include "engine/graph/dependence.h"

// A sum that uses its parts many times over is left whole beyond this.
enum { MOST_SUMMANDS = 1000000 };

void split_sum(Graph *graph, Summand sum, Summands *into) {
    Terms pending = {0};
    PUSH(graph->arena, pending, sum.term);
    while (pending.count) {
        const Term term = pending.items[--pending.count];
        const Node *node = graph_match(graph, term, OP_ADD);
        if (node && into->count + pending.count < MOST_SUMMANDS) {
            PUSH(graph->arena, pending, node->operands[1]);
            PUSH(graph->arena, pending, node->operands[0]);
        } else if (term_value(term) != 0) {
            PUSH(graph->arena, *into, (Summand){term, sum.statement});
        }
    }
}

Term add_up(Graph *graph, const Summands *summands) {
    Term sum = constant(0);
    for (size_t i = 0; i < summands->count; i++)
        sum = term_add(graph, sum, summands->items[i].term);
    return sum;
}

Term *add_up_by_statement(Graph *graph, const Summands *summands, size_t statements) {
    Term *sums = NEW(graph->arena, Term, statements);
    for (size_t i = 0; i < summands->count; i++) {
        Term *sum = &sums[summands->items[i].statement];
        *sum = term_add(graph, *sum, summands->items[i].term);
    }
    return sums;
}

Term term_holds(Graph *graph, Term test) {
    return term_where(graph, APPLY(graph, OP_IS_NAN, test), constant(0), test);
}

Term term_is_finite(Graph *graph, Term x) {
    return APPLY(graph, OP_LESS, APPLY(graph, OP_ABS, x), constant(INFINITY));
}

static Owner joined(Owner a, Owner b) {
    return a == NO_OWNER || a == b ? b : b == NO_OWNER ? a : SEVERAL_OWNERS;
}

// Loops make it circular, so it is repeated until nothing changes.
void spread_owners(const Graph *graph, Owner *owners) {
    for (bool changed = true; changed;) {
        changed = false;
        for (NodeId id = 0; id < graph->node_count; id++) {
            Term sources[MAX_OPERANDS];
            const Owner before = owners[id];
            for (unsigned k = node_sources(graph_node(graph, id), sources); k-- > 0;)
                owners[id] = joined(owners[id], owner_of(owners, sources[k]));
            changed |= owners[id] != before && graph->loops.count > 1;
        }
    }
}

Ancestry ancestry_create(const Graph *graph) {
    return (Ancestry){.graph = graph, .visits = NEW(graph->arena, uint32_t, graph->node_count)};
}

Numbers inputs_of(Ancestry *ancestry, Term term) {
    Arena *arena = ancestry->graph->arena;
    Numbers inputs = {0};
    ancestry->search++;
    PUSH(arena, ancestry->pending, term);
    while (ancestry->pending.count) {
        const Term next = ancestry->pending.items[--ancestry->pending.count];
        if (is_constant(next) || ancestry->visits[term_node(next)] == ancestry->search)
            continue;
        ancestry->visits[term_node(next)] = ancestry->search;
        const Node *node = graph_node(ancestry->graph, term_node(next));
        if (node->kind == NODE_INPUT)
            PUSH(arena, inputs, (size_t)node->payload.number);
        Term sources[MAX_OPERANDS];
        for (unsigned k = node_sources(node, sources); k-- > 0;)
            PUSH(arena, ancestry->pending, sources[k]);
    }
    return inputs;
}

const bool *nodes_behind(Graph *graph, const Summands *summands) {
    const Term sum = add_up(graph, summands);
    const NodeIdList cone = find_cone(graph, &(Jacobian){.outputs = &sum, .output_count = 1});
    bool *behind = NEW(graph->arena, bool, graph->node_count);
    for (size_t i = 0; i < cone.count; i++)
        behind[cone.items[i]] = true;
    return behind;
}
