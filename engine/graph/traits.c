#include "engine/graph/traits.h"

#include "engine/graph/algebra.h"
#include "engine/graph/dependence.h"

Traits term_traits(const Traits *traits, Term term) {
    if (!is_constant(term))
        return traits[term_node(term)];
    return (Traits){.fixed = true, .indicator = term_value(term) == 0 || term_value(term) == 1};
}

static Traits meet(Traits a, Traits b) {
    return (Traits){a.fixed && b.fixed, a.indicator && b.indicator, false};
}

static bool keeps_indicators(const Node *node, const Traits *traits) {
    const bool a = term_traits(traits, node->operands[0]).indicator;
    const bool b = term_traits(traits, node->operands[1]).indicator;
    switch (node->operation) {
    case OP_MULTIPLY:
    case OP_MIN:
    case OP_MAX: return a && b;
    case OP_SUBTRACT: return term_value(node->operands[0]) == 1 && b;
    case OP_WHERE: return b && term_traits(traits, node->operands[2]).indicator;
    default: return false;
    }
}

static Traits carry_traits(const Carry *carry, const Traits *traits) {
    const Traits turns = {term_traits(traits, carry->loop->entry).fixed &&
                              term_traits(traits, carry->loop->again).fixed,
                          .indicator = true};
    return meet(turns, meet(term_traits(traits, carry->initial), term_traits(traits, carry->next)));
}

static Traits node_traits(const Graph *graph, NodeId id, const Traits *traits) {
    const Node *node = graph_node(graph, id);
    Traits operands = {true, true, false};
    for (unsigned k = 0; k < node->operand_count; k++)
        operands = meet(operands, term_traits(traits, node->operands[k]));
    switch (node->kind) {
    case NODE_OPERATION:
        return (Traits){operands.fixed,
                        is_test(graph, node_term(id)) || keeps_indicators(node, traits), false};
    case NODE_CARRY:
    case NODE_RESULT: return carry_traits(node->payload.pointer, traits);
    case NODE_IMPORT:
    case NODE_SORT:
    case NODE_BLANK: return operands;
    case NODE_SETTING: return (Traits){.fixed = true};
    case NODE_LOAD:
        return (Traits){operands.fixed, term_traits(traits, node->operands[0]).indicator, false};
    case NODE_STORE:
        return (Traits){operands.fixed,
                        term_traits(traits, node->operands[0]).indicator &&
                            term_traits(traits, node->operands[2]).indicator,
                        false};
    case NODE_LOOK_UP: return (Traits){.fixed = operands.fixed};
    default: return (Traits){0};
    }
}

static bool may_jump(const Graph *graph, NodeId id, const Traits *traits) {
    const Node *node = graph_node(graph, id);
    Term sources[MAX_OPERANDS];
    const unsigned count = node_sources(node, sources);
    bool jumps = node->kind == NODE_FOREIGN || node->kind == NODE_LOOK_UP ||
                 (node->kind == NODE_OPERATION && is_step(graph, id));
    for (unsigned k = 0; k < count; k++)
        jumps |= term_traits(traits, sources[k]).jumps;
    return jumps;
}

// Loops make it circular: suppose the best, and strike out what does not follow.
const Traits *graph_traits(const Graph *graph) {
    Traits *traits = NEW(graph->arena, Traits, graph->node_count);
    for (NodeId id = 0; id < graph->node_count; id++)
        traits[id] = (Traits){true, true, false};
    for (bool changed = true; changed;) {
        changed = false;
        for (NodeId id = 0; id < graph->node_count; id++) {
            Traits found = node_traits(graph, id, traits);
            found.jumps = !found.fixed && may_jump(graph, id, traits);
            changed |= memcmp(&found, &traits[id], sizeof found) != 0;
            traits[id] = found;
        }
    }
    return traits;
}
