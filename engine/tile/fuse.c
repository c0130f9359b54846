// Two operations in one pass over a tile. The bits stay those of the parts.
#include "engine/tile/flow.h"

// outer(..., inner(a, b), ...), with the inner at `position`, is fused(a, b, the other operands).
static const struct {
    Operation outer;
    unsigned position;
    Operation inner, fused;
} fusions[] = {
    {OP_ADD, 0, OP_MULTIPLY, OP_MULTIPLY_ADD},
    {OP_ADD, 1, OP_MULTIPLY, OP_MULTIPLY_ADD},
    {OP_SUBTRACT, 0, OP_MULTIPLY, OP_MULTIPLY_SUBTRACT},
    {OP_SUBTRACT, 1, OP_MULTIPLY, OP_SUBTRACT_PRODUCT},
    {OP_MULTIPLY, 0, OP_MULTIPLY, OP_MULTIPLY_MULTIPLY},
    {OP_MULTIPLY, 1, OP_MULTIPLY, OP_MULTIPLY_MULTIPLY},
    {OP_MULTIPLY, 0, OP_ADD, OP_ADD_MULTIPLY},
    {OP_MULTIPLY, 1, OP_ADD, OP_ADD_MULTIPLY},
    {OP_MULTIPLY, 0, OP_SUBTRACT, OP_SUBTRACT_MULTIPLY},
    {OP_MULTIPLY, 1, OP_SUBTRACT, OP_SUBTRACT_MULTIPLY},
    {OP_ADD, 0, OP_DIVIDE, OP_DIVIDE_ADD},
    {OP_ADD, 1, OP_DIVIDE, OP_DIVIDE_ADD},
    {OP_MULTIPLY, 0, OP_DIVIDE, OP_DIVIDE_MULTIPLY},
    {OP_MULTIPLY, 1, OP_DIVIDE, OP_DIVIDE_MULTIPLY},
    {OP_FMA, 0, OP_SQRT, OP_SQRT_FMA},
    {OP_FMA, 1, OP_SQRT, OP_SQRT_FMA},
    {OP_LOG, 0, OP_DIVIDE, OP_LOG_DIVIDE},
    {OP_LOG, 0, OP_SUBTRACT, OP_LOG_SUBTRACT},
    {OP_MULTIPLY, 0, OP_LOG_SUBTRACT, OP_LOG_SUBTRACT_MULTIPLY},
    {OP_MULTIPLY, 1, OP_LOG_SUBTRACT, OP_LOG_SUBTRACT_MULTIPLY},
    {OP_EXP, 0, OP_ADD, OP_EXP_ADD},
    {OP_EXP, 0, OP_FMA, OP_EXP_FMA},
    {OP_ADD, 0, OP_LOG_LOGISTIC, OP_LOG_LOGISTIC_ADD},
    {OP_ADD, 1, OP_LOG_LOGISTIC, OP_LOG_LOGISTIC_ADD},
    {OP_ADD, 0, OP_EXP_FMA, OP_EXP_FMA_ADD},
    {OP_ADD, 1, OP_EXP_FMA, OP_EXP_FMA_ADD},
    {OP_FMA, 0, OP_INVERSE_NORMAL, OP_INVERSE_NORMAL_FMA},
    {OP_FMA, 1, OP_INVERSE_NORMAL, OP_INVERSE_NORMAL_FMA},
    {OP_ADD, 0, OP_INVERSE_NORMAL, OP_INVERSE_NORMAL_ADD},
    {OP_ADD, 1, OP_INVERSE_NORMAL, OP_INVERSE_NORMAL_ADD},
    {OP_MIN, 1, OP_FMA, OP_FMA_MIN},
    {OP_MAX, 1, OP_FMA, OP_FMA_MAX},
    {OP_WHERE, 0, OP_LESS, OP_WHERE_LESS},
    {OP_WHERE, 0, OP_LESS_EQUAL, OP_WHERE_LESS_EQUAL},
};

static void merge(Node *outer, unsigned position, const Node *inner, Operation fused) {
    Node merged = *inner;
    merged.operation = (uint8_t)fused;
    for (unsigned k = 0; k < outer->operand_count; k++)
        if (k != position)
            merged.operands[merged.operand_count++] = outer->operands[k];
    *outer = merged;
}

static void fuse_node(const Flow *flow, Node *node) {
    const Graph *graph = flow->graph;
    uint32_t *uses = flow->uses;
    for (size_t i = 0; i < COUNT_OF(fusions); i++) {
        const Term operand = node->operands[fusions[i].position];
        const Node *inner = graph_match(graph, operand, fusions[i].inner);
        if (node->operation == fusions[i].outer && inner && uses[term_node(operand)] == 1 &&
            !flow->shared[term_node(operand)]) {
            merge(node, fusions[i].position, inner, fusions[i].fused);
            uses[term_node(operand)] = 0;
            return;
        }
    }
}

static void fuse_normal(const Flow *flow, Node *node) {
    const NodeId uniform = term_node(node->operands[0]);
    if (node->operation != OP_INVERSE_NORMAL ||
        graph_node(flow->graph, uniform)->kind != NODE_UNIFORM || flow->uses[uniform] != 1)
        return;
    *node = *graph_node(flow->graph, uniform);
    node->kind = NODE_NORMAL;
    flow->uses[uniform] = 0;
}

static void for_live_operations(const Flow *flow, void (*fuse)(const Flow *, Node *)) {
    for (NodeId id = 0; id < flow->graph->node_count; id++)
        if (flow->uses[id] && graph_node(flow->graph, id)->kind == NODE_OPERATION)
            fuse(flow, graph_node(flow->graph, id));
}

void fuse_operations(const Flow *flow) {
    for_live_operations(flow, fuse_node);
    for_live_operations(flow, fuse_normal);
}
