#include "engine/graph/settle.h"

#include "engine/graph/algebra.h"

static Term plain_equal(Graph *graph, const Term *plain, NodeId id) {
    Node node = *graph_node(graph, id);
    if (node.known)
        return constant(node.value);
    if (node.kind == NODE_IMPORT || node.kind == NODE_HELD)
        return settled(plain, node.operands[0]);
    bool changed = false;
    for (unsigned k = 0; k < node.operand_count; k++) {
        const Term operand = graph_operand(graph, &node, k);
        node.operands[k] = settled(plain, operand);
        changed |= !same_term(operand, node.operands[k]);
    }
    if (!changed || node.kind >= NODE_CHECK)
        return node_term(id);
    if (node.kind == NODE_OPERATION)
        return graph_apply(graph, node.operation, node.operands);
    if (node.kind == NODE_LOOK_UP)
        return graph_look_up(graph, node.payload.pointer, node.operands[0]);
    if (node.kind != NODE_ROW_UNIFORM)
        node.loop = NULL;
    return graph_intern(graph, node);
}

static void settle_in(Graph *graph, const Term *plain, Term *term, Loop *loop) {
    *term = graph_import(graph, settled(plain, *term), loop);
}

static void settle_loop(Graph *graph, const Term *plain, Loop *loop) {
    for (size_t i = 0; i < loop->effects.count; i++) {
        Node *effect = graph_node(graph, loop->effects.items[i]);
        for (unsigned k = 0; k < effect->operand_count; k++)
            settle_in(graph, plain, &effect->operands[k], loop);
    }
    if (!loop->parent)
        return;
    settle_in(graph, plain, &loop->entry, loop->parent);
    settle_in(graph, plain, &loop->again, loop);
    for (size_t i = 0; i < loop->carries.count; i++) {
        settle_in(graph, plain, &loop->carries.items[i]->initial, loop->parent);
        settle_in(graph, plain, &loop->carries.items[i]->next, loop);
    }
}

const Term *graph_settle(Graph *graph) {
    const size_t count = graph->node_count;
    Term *plain = NEW(graph->arena, Term, count);
    for (NodeId id = 0; id < count; id++)
        plain[id] = plain_equal(graph, plain, id);
    for (size_t i = 0; i < graph->loops.count; i++)
        settle_loop(graph, plain, graph->loops.items[i]);
    return plain;
}
