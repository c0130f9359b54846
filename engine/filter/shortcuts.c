#include "engine/filter/shortcuts.h"

#include "engine/graph/algebra.h"

// Whether 1 / x costs the particles less than dividing does; if so, gives it.
static bool has_cheap_inverse(Graph *graph, Term x, Term *inverse) {
    const Node *power = graph_match(graph, x, OP_EXP);
    if (power) {
        const Term exponent = graph_operand(graph, power, 0);
        *inverse = APPLY(graph, OP_EXP, APPLY(graph, OP_NEGATE, exponent));
        return true;
    }
    *inverse = term_divide(graph, constant(1), x);
    return is_constant(x) ? isnormal(term_value(x))
                          : graph_node(graph, term_node(x))->kind == NODE_SETTING;
}

// (a / s)^2
static bool shorten_square(Graph *graph, Term x, Term *result) {
    const Node *ratio = graph_match(graph, x, OP_DIVIDE);
    Term inverse;
    if (!ratio || !has_cheap_inverse(graph, graph_operand(graph, ratio, 1), &inverse))
        return false;
    const Term product = term_multiply(graph, graph_operand(graph, ratio, 0), inverse);
    *result = term_multiply(graph, product, product);
    return true;
}

// log(exp(h) c)
static bool shorten_log(Graph *graph, Term x, Term *result) {
    const Node *product = graph_match(graph, x, OP_MULTIPLY);
    const Term factor = product ? graph_operand(graph, product, 1) : constant(1);
    const Node *power = graph_match(graph, product ? graph_operand(graph, product, 0) : x, OP_EXP);
    if (!power || !(term_value(factor) > 0))
        return false;
    *result = term_add(graph, graph_operand(graph, power, 0), APPLY(graph, OP_LOG, factor));
    return true;
}

// 0 <= exp(h) and exp(h) < c
static bool starts_with_truism(const Graph *graph, Term a, Term b) {
    const Node *low = graph_match(graph, a, OP_LESS_EQUAL);
    const Node *high = graph_match(graph, b, OP_LESS);
    return low && high && term_value(low->operands[0]) == 0 &&
           same_term(graph_operand(graph, low, 1), graph_operand(graph, high, 0)) &&
           graph_match(graph, graph_operand(graph, low, 1), OP_EXP);
}

Term intern_cheaply(Graph *graph, const Node *node) {
    const Term a = node->operands[0];
    const Term b = node->operands[1];
    Term result = b;
    const bool found =
        (node->operation == OP_WHERE && term_value(a) == 1) ||
        (node->operation == OP_MULTIPLY && same_term(a, b) && shorten_square(graph, a, &result)) ||
        (node->operation == OP_LOG && shorten_log(graph, a, &result)) ||
        (node->operation == OP_AND && starts_with_truism(graph, a, b));
    return found ? result : graph_intern(graph, *node);
}
