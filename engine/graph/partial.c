#include "engine/graph/partial.h"

#include "engine/graph/algebra.h"

static Term reciprocal(Graph *graph, Term x) {
    return term_divide(graph, constant(1), x);
}

static Term negated(Graph *graph, Term x) {
    return APPLY(graph, OP_NEGATE, x);
}

static Term one_minus_square(Graph *graph, Term x) {
    return APPLY(graph, OP_FMA, negated(graph, x), x, constant(1));
}

// factor * exp(rate * x^2)
static Term bell(Graph *graph, double factor, double rate, Term x) {
    const Term exponent = term_multiply(graph, term_multiply(graph, x, x), constant(rate));
    return term_multiply(graph, constant(factor), APPLY(graph, OP_EXP, exponent));
}

static Term quotient(Graph *graph, Operation operation, Term *x, unsigned k, Term low, Term high) {
    x[k] = high;
    const Term above = graph_apply(graph, operation, x);
    x[k] = low;
    const Term rise = term_subtract(graph, above, graph_apply(graph, operation, x));
    return term_divide(graph, rise, term_subtract(graph, high, low));
}

static const double RELATIVE_STEP = 0x1p-17;

static Term central_difference(Graph *graph, Operation operation, Term *x, unsigned k) {
    const Term size = term_where(graph, x[k], APPLY(graph, OP_ABS, x[k]), constant(1));
    const Term step = term_multiply(graph, size, constant(RELATIVE_STEP));
    return quotient(graph, operation, x, k, term_subtract(graph, x[k], step),
                    term_add(graph, x[k], step));
}

// A large shape a acts on the scale of sqrt(a). A small one acts on its own scale, but a small
// noncentrality on that of 1.
static Term difference_in_shape(Graph *graph, Operation operation, Term *x, unsigned k,
                                bool noncentrality) {
    const Term root = APPLY(graph, OP_SQRT, x[k]);
    const Term size = noncentrality
                          ? APPLY(graph, OP_MAX, root, constant(1))
                          : term_where(graph, x[k], APPLY(graph, OP_MIN, root, x[k]), constant(1));
    const Term step = term_multiply(graph, size, constant(RELATIVE_STEP));
    const Term low = APPLY(graph, OP_MAX, term_subtract(graph, x[k], step), constant(0));
    return quotient(graph, operation, x, k, low, term_add(graph, x[k], step));
}

static Term of_one_operand(Graph *graph, Operation operation, Term x, Term y) {
    const double two_over_root_pi = 1.1283791670955125739;
    const double root_two_pi = 2.5066282746310005024;
    switch (operation) {
    case OP_NEGATE: return constant(-1);
    case OP_ABS:
        return term_where(graph, APPLY(graph, OP_LESS, x, constant(0)), constant(-1), constant(1));
    case OP_IS_NAN:
    case OP_FLOOR:
    case OP_CEIL: return constant(0);
    case OP_SQRT: return term_divide(graph, constant(0.5), y);
    case OP_EXP: return y;
    case OP_LOG: return reciprocal(graph, x);
    case OP_EXPM1: return APPLY(graph, OP_EXP, x);
    case OP_LOG1P: return reciprocal(graph, term_add(graph, x, constant(1)));
    case OP_SIN: return APPLY(graph, OP_COS, x);
    case OP_COS: return negated(graph, APPLY(graph, OP_SIN, x));
    case OP_TAN: return APPLY(graph, OP_FMA, y, y, constant(1));
    case OP_ASIN:
    case OP_ACOS:
        return term_divide(graph, constant(operation == OP_ASIN ? 1 : -1),
                           APPLY(graph, OP_SQRT, one_minus_square(graph, x)));
    case OP_ATAN: return reciprocal(graph, APPLY(graph, OP_FMA, x, x, constant(1)));
    case OP_TANH: return one_minus_square(graph, y);
    case OP_ERF:
    case OP_ERFC:
        return bell(graph, operation == OP_ERF ? two_over_root_pi : -two_over_root_pi, -1, x);
    case OP_INVERSE_NORMAL: return bell(graph, root_two_pi, 0.5, y);
    default: return central_difference(graph, operation, (Term[MAX_OPERANDS]){x}, 0);
    }
}

static Term either(Graph *graph, Term condition, bool first) {
    return term_where(graph, condition, constant(first), constant(!first));
}

// (count + more) / x, which is 0 where the numerator is.
static Term count_over(Graph *graph, Term count, double more, Term x) {
    return APPLY(graph, OP_CHAIN, term_add(graph, count, constant(more)), reciprocal(graph, x));
}

static Term hazard(Graph *graph, Term log_density, Term log_tail) {
    return APPLY(graph, OP_EXP, term_subtract(graph, log_density, log_tail));
}

static Term digamma(Graph *graph, Term x, double more) {
    return central_difference(graph, OP_LGAMMA,
                              (Term[MAX_OPERANDS]){term_add(graph, x, constant(more))}, 0);
}

static Term of_binomial_count(Graph *graph, const Term *x, unsigned k) {
    const Term failures = term_subtract(graph, APPLY(graph, OP_LOG, x[3]),
                                        digamma(graph, term_subtract(graph, x[1], x[0]), 1));
    if (k == 1)
        return term_add(graph, digamma(graph, x[1], 1), failures);
    return term_subtract(
        graph, term_subtract(graph, APPLY(graph, OP_LOG, x[2]), digamma(graph, x[0], 1)), failures);
}

// A difference of the function itself might leave its domain, or move one of x and 1 - x alone.
static Term of_special(Graph *graph, Operation operation, Term *x, unsigned k, Term y) {
    if ((operation == OP_LOG_POISSON_DENSITY || operation == OP_LOG_GAMMA_DENSITY) && k == 1)
        return term_add(graph,
                        count_over(graph, x[0], operation == OP_LOG_GAMMA_DENSITY ? -1 : 0, x[1]),
                        constant(-1));
    if ((operation == OP_LOG_GAMMA_P || operation == OP_LOG_GAMMA_Q) && k == 1)
        return term_multiply(graph, hazard(graph, graph_apply(graph, OP_LOG_GAMMA_DENSITY, x), y),
                             constant(operation == OP_LOG_GAMMA_P ? 1 : -1));
    if (operation == OP_LOG_GAMMA_DENSITY)
        return term_subtract(graph, APPLY(graph, OP_LOG, x[1]), digamma(graph, x[0], 0));
    if (operation == OP_LOG_BINOMIAL_DENSITY && k < 2)
        return of_binomial_count(graph, x, k);
    if (operation == OP_LOG_BINOMIAL_DENSITY)
        return count_over(graph, k == 2 ? x[0] : term_subtract(graph, x[1], x[0]), 0, x[k]);
    if (operation == OP_LOG_BETA_DENSITY && k >= 2)
        return count_over(graph, x[k - 2], -1, x[k]);
    if (operation == OP_LOG_BETA_P && k >= 2)
        return k == 2 ? hazard(graph, graph_apply(graph, OP_LOG_BETA_DENSITY, x), y) : constant(0);
    const bool noncentral =
        operation >= OP_LOG_NONCENTRAL_CHISQ_DENSITY && operation <= OP_LOG_NONCENTRAL_CHISQ_SF;
    if (operation == OP_LOG_GAMMA_P || operation == OP_LOG_GAMMA_Q || operation == OP_LOG_BETA_P ||
        (noncentral && k < 2))
        return difference_in_shape(graph, operation, x, k, noncentral && k == 1);
    return central_difference(graph, operation, x, k);
}

Term partial_derivative(Graph *graph, Term result, unsigned k) {
    const Node *node = graph_node(graph, term_node(result));
    Term x[MAX_OPERANDS] = {0};
    for (unsigned i = 0; i < node->operand_count; i++)
        x[i] = graph_operand(graph, node, i);
    if (node->operand_count == 1)
        return of_one_operand(graph, node->operation, x[0], result);
    if (is_test(graph, result))
        return constant(0);
    switch (node->operation) {
    case OP_ADD: return constant(1);
    case OP_SUBTRACT: return constant(k ? -1 : 1);
    case OP_MULTIPLY:
    case OP_CHAIN:
    case OP_FMA: return k == 2 ? constant(1) : x[1 - k];
    case OP_DIVIDE: return term_divide(graph, k ? negated(graph, result) : constant(1), x[1]);
    case OP_MIN: return either(graph, APPLY(graph, OP_LESS, x[0], x[1]), k == 0);
    case OP_MAX: return either(graph, APPLY(graph, OP_LESS, x[1], x[0]), k == 0);
    case OP_WHERE: return k ? either(graph, x[0], k == 1) : constant(0);
    case OP_POW:
        return k ? APPLY(graph, OP_CHAIN, result, APPLY(graph, OP_LOG, x[0]))
                 : term_multiply(
                       graph, x[1],
                       APPLY(graph, OP_POW, x[0], term_subtract(graph, x[1], constant(1))));
    default: return of_special(graph, node->operation, x, k, result);
    }
}
