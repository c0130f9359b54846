#include "engine/graph/algebra.h"

#include "engine/graph/rough.h"

static bool is(Term term, double value) {
    return term_value(term) == value;
}

static bool is_true(Term term) {
    return fabs(term_value(term)) > 0;
}

bool is_test(const Graph *graph, Term term) {
    static const Operation tests[] = {OP_LESS,      OP_LESS_EQUAL, OP_EQUAL,
                                      OP_NOT_EQUAL, OP_AND,        OP_OR};
    for (size_t i = 0; i < COUNT_OF(tests); i++)
        if (graph_match(graph, term, tests[i]))
            return true;
    return is(term, 0) || is(term, 1);
}

static Truth truth_within(const Graph *graph, Term condition, unsigned depth) {
    if (is(condition, 0) || is_true(condition))
        return is_true(condition) ? TRUTH_ALWAYS : TRUTH_NEVER;
    const Node *both = graph_match(graph, condition, OP_AND);
    const Node *node = both ? both : graph_match(graph, condition, OP_OR);
    if (!node || depth == 0)
        return TRUTH_VARIES;
    const Truth a = truth_within(graph, graph_operand(graph, node, 0), depth - 1);
    const Truth b = truth_within(graph, graph_operand(graph, node, 1), depth - 1);
    const Truth decisive = both ? TRUTH_NEVER : TRUTH_ALWAYS;
    if (a == decisive || b == decisive)
        return decisive;
    return a == b ? a : TRUTH_VARIES;
}

Truth term_truth(const Graph *graph, Term condition) {
    return truth_within(graph, condition, 4);
}

static bool give(Term *result, Term term) {
    *result = term;
    return true;
}

static bool has_exact_reciprocal(Term term) {
    int exponent = 0;
    return fabs(frexp(term_value(term), &exponent)) == 0.5 && exponent > -1000 && exponent < 1000;
}

static bool simplify_product(Graph *graph, Term a, Term b, Term *result) {
    if (is(a, 1) || is(b, 1))
        return give(result, is(a, 1) ? b : a);
    if (is(a, -1) || is(b, -1))
        return give(result, APPLY(graph, OP_NEGATE, is(a, -1) ? b : a));
    return false;
}

// A sign moves into a constant factor for free.
static bool absorb_sign(const Graph *graph, Term *a, Term *b) {
    Term *factor = is_constant(*a) ? a : b;
    Term *other = is_constant(*a) ? b : a;
    const Node *negated = graph_match(graph, *other, OP_NEGATE);
    if (!negated || !is_constant(*factor))
        return false;
    *factor = constant(-term_value(*factor));
    *other = graph_operand(graph, negated, 0);
    return true;
}

static bool simplify_fma(Graph *graph, Term a, Term b, Term c, Term *result) {
    if (is(c, 0))
        return give(result, term_multiply(graph, a, b));
    if (is(a, 1) || is(b, 1))
        return give(result, term_add(graph, is(a, 1) ? b : a, c));
    return absorb_sign(graph, &a, &b) && give(result, APPLY(graph, OP_FMA, a, b, c));
}

// Small powers are defined by their products, for constants too.
static bool simplify_power(Graph *graph, Term base, Term exponent, Term *result) {
    const double n = term_value(exponent);
    if (n == 0.5)
        return give(result, APPLY(graph, OP_SQRT, base));
    if (n == -1)
        return give(result, term_divide(graph, constant(1), base));
    if (n != 1 && n != 2 && n != 3 && n != 4)
        return false;
    const Term square = n == 1 ? base : term_multiply(graph, base, base);
    return give(result, n <= 2 ? square : term_multiply(graph, square, n == 3 ? base : square));
}

static Term as_test(Graph *graph, Term term) {
    return is_test(graph, term) ? term : APPLY(graph, OP_NOT_EQUAL, term, constant(0));
}

static bool simplify_where(Graph *graph, Term condition, Term a, Term b, Term *result) {
    if (is_constant(condition))
        return give(result, isnan(term_value(condition)) ? condition : is_true(condition) ? a : b);
    if (is(a, 1) && is(b, 0))
        return give(result, as_test(graph, condition));
    const Node *negation = graph_match(graph, condition, OP_EQUAL);
    return negation && is(negation->operands[1], 0) &&
           give(result, term_where(graph, graph_operand(graph, negation, 0), b, a));
}

static bool simplify_logic(Graph *graph, bool both, Term a, Term b, Term *result) {
    if (is_constant(a))
        return give(result, both ? term_where(graph, a, as_test(graph, b), constant(0))
                                 : term_where(graph, a, constant(1), as_test(graph, b)));
    return (both ? is_true(b) : is(b, 0)) && give(result, as_test(graph, a));
}

static const double MINUS_ROOT_HALF = -0.70710678118654752440;

Term term_normal_cdf(Graph *graph, Term z) {
    const Term scaled = term_multiply(graph, z, constant(MINUS_ROOT_HALF));
    return term_multiply(graph, APPLY(graph, OP_ERFC, scaled), constant(0.5));
}

static bool undo_normal_cdf(const Graph *graph, Term p, Term *z) {
    const Node *half = graph_match(graph, p, OP_MULTIPLY);
    const Node *tail = half ? graph_match(graph, graph_operand(graph, half, 0), OP_ERFC) : NULL;
    const Node *scaled =
        tail ? graph_match(graph, graph_operand(graph, tail, 0), OP_MULTIPLY) : NULL;
    return scaled && is(half->operands[1], 0.5) && is(scaled->operands[1], MINUS_ROOT_HALF) &&
           give(z, graph_operand(graph, scaled, 0));
}

// Mirrored uniforms give mirrored normals, so an antithetic pair shares the inversion.
static bool simplify_inverse_normal(Graph *graph, Term p, Term *result) {
    const Node *complement = graph_match(graph, p, OP_SUBTRACT);
    if (!complement || !is(complement->operands[0], 1))
        return false;
    const Term u = graph_operand(graph, complement, 1);
    const NodeKind kind = graph_node(graph, term_node(u))->kind;
    return (kind == NODE_UNIFORM || kind == NODE_ROW_UNIFORM || kind == NODE_POINT) &&
           give(result, APPLY(graph, OP_NEGATE, APPLY(graph, OP_INVERSE_NORMAL, u)));
}

// log(c exp(fma(a, w, k))) = fma(a, w, k + log c): the log of a geometric Brownian motion.
static bool simplify_log(Graph *graph, Term x, Term *result) {
    const Node *product = graph_match(graph, x, OP_MULTIPLY);
    const Term factor = product ? graph_operand(graph, product, 0) : constant(1);
    const Node *power = graph_match(graph, product ? graph_operand(graph, product, 1) : x, OP_EXP);
    const Node *line = power ? graph_match(graph, graph_operand(graph, power, 0), OP_FMA) : NULL;
    if (!line)
        return false;
    const Term a = graph_operand(graph, line, 0);
    const Term w = graph_operand(graph, line, 1);
    const Term k = graph_operand(graph, line, 2);
    return give(result,
                APPLY(graph, OP_FMA, a, w, term_add(graph, k, APPLY(graph, OP_LOG, factor))));
}

// A term as factor * rest, where the factor is known and positive. False if it is no such product.
static bool split_factor(const Graph *graph, Term term, Term *factor, Term *rest) {
    const Node *product = graph_match(graph, term, OP_MULTIPLY);
    double value = 0;
    if (!product || !graph_known(graph, graph_operand(graph, product, 0), &value))
        return false;
    *factor = graph_operand(graph, product, 0);
    *rest = graph_operand(graph, product, 1);
    return value > 0 && value < INFINITY;
}

// The prices of a path are c exp(x), with one c. Their sum needs it once, and their least or
// greatest needs one exponential.
static bool simplify_prices(Graph *graph, Operation operation, Term a, Term b, Term *result) {
    Term factors[2];
    if (!split_factor(graph, a, &factors[0], &a) || !split_factor(graph, b, &factors[1], &b) ||
        !same_term(factors[0], factors[1]) || !graph_match(graph, b, OP_EXP))
        return false;
    if (operation == OP_ADD)
        return give(result, term_multiply(graph, *factors, term_add(graph, a, b)));
    if (!graph_match(graph, a, OP_EXP))
        return false;
    const Term x = graph_operand(graph, graph_match(graph, a, OP_EXP), 0);
    const Term y = graph_operand(graph, graph_match(graph, b, OP_EXP), 0);
    return give(result, term_multiply(graph, *factors,
                                      APPLY(graph, OP_EXP, APPLY(graph, operation, x, y))));
}

static bool simplify(Graph *graph, Operation operation, const Term *operands, Term *result) {
    Term a = operands[0];
    Term b = operation_operands(operation) > 1 ? operands[1] : a;
    const Node *inner = NULL;
    switch (operation) {
    case OP_ADD:
        return is(a, 0) || is(b, 0) ? give(result, is(a, 0) ? b : a)
                                    : simplify_prices(graph, operation, a, b, result);
    case OP_MIN:
    case OP_MAX: return simplify_prices(graph, operation, a, b, result);
    case OP_SUBTRACT: return is(b, 0) && give(result, a);
    case OP_MULTIPLY:
        return simplify_product(graph, a, b, result) ||
               (absorb_sign(graph, &a, &b) && give(result, term_multiply(graph, a, b)));
    case OP_DIVIDE:
        return has_exact_reciprocal(b) &&
               give(result, term_multiply(graph, a, constant(1 / term_value(b))));
    case OP_NEGATE:
        return (inner = graph_match(graph, a, OP_NEGATE)) &&
               give(result, graph_operand(graph, inner, 0));
    case OP_FMA: return simplify_fma(graph, a, b, operands[2], result);
    case OP_CHAIN:
        if (is(a, 0) || is(b, 0))
            return give(result, operands[2]);
        return (isnormal(term_value(a)) || isnormal(term_value(b))) &&
               give(result, APPLY(graph, OP_FMA, a, b, operands[2]));
    case OP_LOG: return simplify_log(graph, a, result);
    case OP_WHERE: return simplify_where(graph, a, b, operands[2], result);
    case OP_AND:
    case OP_OR: return simplify_logic(graph, operation == OP_AND, a, b, result);
    case OP_INVERSE_NORMAL:
        return undo_normal_cdf(graph, a, result) || simplify_inverse_normal(graph, a, result);
    default: return false;
    }
}

double play_of_result(Operation operation, const double *values, const double *plays) {
    double moved[MAX_OPERANDS] = {0};
    bool moves = false;
    for (unsigned k = 0; k < operation_operands(operation); k++) {
        moved[k] = values[k] + plays[k];
        moves |= plays[k] != 0;
    }
    if (!moves || is_comparison(operation) || operation == OP_FLOOR || operation == OP_CEIL)
        return 0;
    const double play = operation_apply(operation, moved) - operation_apply(operation, values);
    return fabs(play) < 1e38 ? play : 0;
}

// A step of known numbers is a constant, unless it lies within their play of its edge: that one
// stays a node, so that its jump is seen if it matters.
static Term apply_to_known(Graph *graph, Node node, const double *values) {
    const Operation operation = node.operation;
    const bool compares = is_comparison(operation);
    const bool rounds = operation == OP_FLOOR || operation == OP_CEIL;
    double plays[MAX_OPERANDS] = {0};
    for (unsigned k = 0; k < node.operand_count; k++) {
        if (is_constant(node.operands[k]))
            continue;
        const Node *operand = graph_node(graph, term_node(node.operands[k]));
        plays[k] = (double)operand->play;
        node.on_edge |= operand->on_edge;
    }
    const double gap = values[0] - (rounds ? floor(values[0] + 0.5) : values[1]);
    node.known = true;
    node.value = operation_apply(operation, values);
    node.play = (float)play_of_result(operation, values, plays);
    node.on_edge |= (rounds || (compares && !same_term(node.operands[0], node.operands[1]))) &&
                    fabs(gap) <= fabs(plays[0] - plays[1]);
    return (compares || rounds) && !node.on_edge ? constant(node.value) : graph_intern(graph, node);
}

Term graph_apply(Graph *graph, Operation operation, const Term *operands) {
    Term result;
    if (operation == OP_POW && simplify_power(graph, operands[0], operands[1], &result))
        return result;
    Node node = {.kind = NODE_OPERATION,
                 .operation = (uint8_t)operation,
                 .operand_count = (uint8_t)operation_operands(operation)};
    double values[MAX_OPERANDS] = {0};
    bool all_constant = true;
    bool all_known = true;
    for (unsigned k = 0; k < node.operand_count; k++) {
        node.operands[k] = operands[k];
        all_known = graph_known(graph, operands[k], &values[k]) && all_known;
        all_constant = all_constant && is_constant(operands[k]);
    }
    if (all_constant)
        return constant(operation_apply(operation, values));
    if ((graph->rough && rough_formula(graph, operation, operands, &result)) ||
        simplify(graph, operation, operands, &result))
        return result;
    return all_known ? apply_to_known(graph, node, values) : graph_intern(graph, node);
}
