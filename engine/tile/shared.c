// Values that are the same in all lanes, such as a loop's counter and the data at it. They are
// computed once, and a choice on one skips the work of the arm that it does not take.
#include "engine/tile/flow.h"

static bool is_shared(const bool *shared, Term term) {
    return is_constant(term) || shared[term_node(term)];
}

// Lanes that leave a loop at different turns take different values with them.
static bool is_shared_carry(const Flow *flow, const Carry *carry) {
    const bool *shared = flow->shared;
    const bool in_step =
        is_shared(shared, carry->loop->entry) && is_shared(shared, carry->loop->again);
    const bool leaves =
        !same_term(carry->next, carry->current) && flow->uses[term_node(carry->result)];
    return is_shared(shared, carry->initial) && is_shared(shared, carry->next) &&
           (in_step || !leaves);
}

static bool stays_shared(const Flow *flow, const Node *node) {
    bool operands = true;
    for (unsigned k = 0; k < node->operand_count; k++)
        operands = operands && is_shared(flow->shared, node->operands[k]);
    switch (node->kind) {
    case NODE_OPERATION:
    case NODE_SETTING:
    case NODE_LOOK_UP:
    case NODE_IMPORT: return operands;
    case NODE_CARRY: return is_shared_carry(flow, node->payload.pointer);
    case NODE_RESULT:
        return is_shared(flow->shared, ((const Carry *)node->payload.pointer)->current);
    default: return false;
    }
}

// Loops make it circular: suppose that all are shared, and strike out what does not follow.
void find_shared(Flow *flow) {
    const Graph *graph = flow->graph;
    bool *shared = flow->shared = NEW(graph->arena, bool, graph->node_count);
    for (NodeId id = 0; id < graph->node_count; id++)
        shared[id] = flow->uses[id] > 0;
    for (bool changed = true; changed;) {
        changed = false;
        for (NodeId id = 0; id < graph->node_count; id++) {
            if (shared[id] && !stays_shared(flow, graph_node(graph, id))) {
                shared[id] = false;
                changed = true;
            }
        }
    }
}

static Guard guard_of_use(const Flow *flow, NodeId user, unsigned k) {
    const Node *node = graph_node(flow->graph, user);
    const bool chooses = node->kind == NODE_OPERATION && node->operation == OP_WHERE && k > 0 &&
                         !is_constant(node->operands[0]) &&
                         is_shared(flow->shared, node->operands[0]);
    return chooses ? (Guard){term_node(node->operands[0]), k == 1 ? RUN_IF_TRUE : RUN_IF_FALSE}
                   : flow->guards[user];
}

// A node takes the guard on which all its uses agree.
void find_guards(Flow *flow) {
    const Graph *graph = flow->graph;
    Guard *guards = flow->guards = NEW(graph->arena, Guard, graph->node_count);
    uint32_t *agreeing = NEW(graph->arena, uint32_t, graph->node_count);
    for (NodeId id = (NodeId)graph->node_count; id-- > 0;) {
        const Node *node = graph_node(graph, id);
        if (agreeing[id] != flow->uses[id] || node->kind != NODE_OPERATION || flow->shared[id])
            guards[id].when = RUN_ALWAYS;
        for (unsigned k = 0; flow->uses[id] && k < node->operand_count; k++) {
            const NodeId operand = term_node(node->operands[k]);
            if (is_constant(node->operands[k]) || operand > id)
                continue;
            const Guard guard = guard_of_use(flow, id, k);
            if (!agreeing[operand])
                guards[operand] = guard;
            agreeing[operand] +=
                guards[operand].when == guard.when && guards[operand].condition == guard.condition;
        }
    }
}
