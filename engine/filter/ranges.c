#include "engine/filter/ranges.h"

#include "engine/graph/algebra.h"

// A node with a range is never NaN.
typedef struct {
    double low, high;
} Range;

static const Range UNKNOWN = {NAN, NAN};

static Range range_of(const Range *ranges, Term term) {
    return is_constant(term) ? (Range){term_value(term), term_value(term)}
                             : ranges[term_node(term)];
}

// For an operation that is monotone in each operand, rounding and all.
static Range over_corners(const Node *node, const Range *x) {
    Range range = {INFINITY, -INFINITY};
    for (unsigned corner = 0; corner < 1U << node->operand_count; corner++) {
        double operands[MAX_OPERANDS] = {0};
        for (unsigned k = 0; k < node->operand_count; k++)
            operands[k] = (corner >> k) & 1U ? x[k].high : x[k].low;
        const double value = operation_apply(node->operation, operands);
        if (!isfinite(value))
            return UNKNOWN;
        range = (Range){fmin(range.low, value), fmax(range.high, value)};
    }
    return range;
}

// For one that is monotone only to within its error.
static Range widened(Range range) {
    const double low = range.low - fabs(range.low) / 1024;
    const double high = range.high + fabs(range.high) / 1024;
    return isnormal(low) && isnormal(high) ? (Range){low, high} : UNKNOWN;
}

static Range range_of_operation(const Node *node, const Range *x) {
    switch (node->operation) {
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_MULTIPLY:
    case OP_NEGATE:
    case OP_FMA:
    case OP_SQRT:
    case OP_MIN:
    case OP_MAX:
    case OP_LESS:
    case OP_LESS_EQUAL: return over_corners(node, x);
    case OP_EXP:
    case OP_INVERSE_NORMAL: return widened(over_corners(node, x));
    case OP_ABS: return isnan(x->low) ? UNKNOWN : (Range){0, fmax(-x->low, x->high)};
    case OP_AND: return x[0].low > 0 && x[1].low > 0 ? (Range){1, 1} : UNKNOWN;
    default: return UNKNOWN;
    }
}

static Range settle_node(const Graph *graph, Node *node, const Range *ranges) {
    Range x[MAX_OPERANDS] = {0};
    for (unsigned k = 0; k < node->operand_count; k++)
        x[k] = range_of(ranges, node->operands[k]);
    const bool chooses = node->kind == NODE_OPERATION && node->operation == OP_WHERE;
    if (chooses && is_test(graph, node->operands[0]) && x[0].low == x[0].high) {
        const Term chosen = node->operands[x[0].low > 0 ? 1 : 2];
        *node = (Node){NODE_OPERATION, OP_WHERE, 3, .loop = node->loop,
                       .operands = {constant(1), chosen, chosen}};
        return range_of(ranges, chosen);
    }
    if (node->kind == NODE_UNIFORM)
        return (Range){0x1p-53, 1 - 0x1p-53};
    if (node->kind == NODE_IMPORT)
        return x[0];
    return node->kind == NODE_OPERATION ? range_of_operation(node, x) : UNKNOWN;
}

static void drop_sure_checks(const Graph *graph, Loop *loop, const Range *ranges) {
    size_t kept = 0;
    for (size_t i = 0; i < loop->effects.count; i++) {
        const Node *node = graph_node(graph, loop->effects.items[i]);
        if (node->kind != NODE_CHECK || !(range_of(ranges, node->operands[1]).low > 0))
            loop->effects.items[kept++] = loop->effects.items[i];
    }
    loop->effects.count = kept;
}

void settle_sure_tests(Graph *graph) {
    Range *ranges = NEW(graph->arena, Range, graph->node_count + 1);
    for (NodeId id = 0; id < graph->node_count; id++)
        ranges[id] = settle_node(graph, graph_node(graph, id), ranges);
    for (size_t i = 0; i < graph->loops.count; i++)
        drop_sure_checks(graph, graph->loops.items[i], ranges);
}
