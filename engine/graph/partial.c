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

static Term hazard(Graph *graph, Term log_density, Term log_tail) {
    return APPLY(graph, OP_EXP, term_subtract(graph, log_density, log_tail));
}

static Term log_normal_density(Graph *graph, Term x) {
    const double log_root_two_pi = 0.91893853320467274178;
    return APPLY(graph, OP_FMA, term_multiply(graph, x, x), constant(-0.5),
                 constant(-log_root_two_pi));
}

// (n t + sqrt(t^2 + 2 n + 2)) / (n + 1): above the normal hazard at t for n = 1, below it for 3.
static Term hazard_bound(Graph *graph, Term t, double n) {
    const Term root = APPLY(graph, OP_SQRT, APPLY(graph, OP_FMA, t, t, constant(2 * n + 2)));
    return term_multiply(graph, APPLY(graph, OP_FMA, constant(n), t, root), constant(1 / (n + 1)));
}

// Far to the left the two logarithms cancel, and there the bounds close in.
static Term of_log_normal_cdf(Graph *graph, Term x, Term y) {
    const Term t = APPLY(graph, OP_MAX, negated(graph, x), constant(-40));
    const Term plain = hazard(graph, log_normal_density(graph, x), y);
    return APPLY(graph, OP_MIN, APPLY(graph, OP_MAX, plain, hazard_bound(graph, t, 3)),
                 hazard_bound(graph, t, 1));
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
    case OP_LOG_NORMAL_CDF: return of_log_normal_cdf(graph, x, y);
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
    if (operation == OP_LOG_STUDENT_T_CDF && k == 1)
        return hazard(graph, graph_apply(graph, OP_LOG_STUDENT_T_DENSITY, x), y);
    if ((operation == OP_LOG_NONCENTRAL_CHISQ_CDF || operation == OP_LOG_NONCENTRAL_CHISQ_SF) &&
        k == 2)
        return term_multiply(
            graph, hazard(graph, graph_apply(graph, OP_LOG_NONCENTRAL_CHISQ_DENSITY, x), y),
            constant(operation == OP_LOG_NONCENTRAL_CHISQ_CDF ? 1 : -1));
    const bool noncentral =
        operation >= OP_LOG_NONCENTRAL_CHISQ_DENSITY && operation <= OP_LOG_NONCENTRAL_CHISQ_SF;
    if (operation == OP_LOG_GAMMA_P || operation == OP_LOG_GAMMA_Q || operation == OP_LOG_BETA_P ||
        (noncentral && k < 2))
        return difference_in_shape(graph, operation, x, k, noncentral && k == 1);
    return central_difference(graph, operation, x, k);
}

static Term log_inverse_gaussian_density(Graph *graph, Term mean, Term shape, Term y) {
    const Term gap = term_subtract(graph, term_divide(graph, y, mean), constant(1));
    const Term root = APPLY(graph, OP_SQRT, term_divide(graph, shape, y));
    return term_add(graph, log_normal_density(graph, term_multiply(graph, root, gap)),
                    APPLY(graph, OP_LOG, term_divide(graph, root, y)));
}

// With df = 0, the quantile may rest on the mass at 0.
static Term log_noncentral_density(Graph *graph, Term df, Term ncp, Term y) {
    const Term density = APPLY(graph, OP_LOG_NONCENTRAL_CHISQ_DENSITY, df, ncp, y);
    double known = 0;
    return graph_known(graph, df, &known) && known > 0
               ? density
               : term_where(graph, y, density, constant(INFINITY));
}

static Term log_density_at_quantile(Graph *graph, Operation operation, const Term *x, Term y) {
    switch (operation) {
    case OP_NORMAL_INVERT: return log_normal_density(graph, y);
    case OP_GAMMA_INVERT: return APPLY(graph, OP_LOG_GAMMA_DENSITY, x[0], y);
    case OP_BETA_INVERT:
        return APPLY(graph, OP_LOG_BETA_DENSITY, x[0], x[1], y,
                     term_subtract(graph, constant(1), y));
    case OP_STUDENT_T_INVERT: return APPLY(graph, OP_LOG_STUDENT_T_DENSITY, x[0], y);
    case OP_NONCENTRAL_CHISQ_INVERT: return log_noncentral_density(graph, x[0], x[1], y);
    default: return log_inverse_gaussian_density(graph, x[0], x[1], y);
    }
}

// The last two operands are log p and log q, with p + q = 1. So dy = p q (d log p - d log q) /
// f(y), which leans on the more accurate of them without a switch. A quantile that has rounded to
// an end of the support stays there.
static Term of_quantile(Graph *graph, Operation operation, Term *x, unsigned k, unsigned logp,
                        Term y) {
    if (k < logp)
        return central_difference(graph, operation, x, k);
    const Term density = log_density_at_quantile(graph, operation, x, y);
    const Term rate =
        term_where(graph, APPLY(graph, OP_LESS, constant(-INFINITY), density),
                   hazard(graph, term_add(graph, x[logp], x[logp + 1]), density), constant(0));
    return k == logp ? rate : negated(graph, rate);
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
    case OP_NORMAL_INVERT:
    case OP_GAMMA_INVERT:
    case OP_BETA_INVERT:
    case OP_STUDENT_T_INVERT:
    case OP_NONCENTRAL_CHISQ_INVERT:
    case OP_INVERSE_GAUSSIAN_INVERT:
        return of_quantile(graph, node->operation, x, k, node->operand_count - 2U, result);
    default: return of_special(graph, node->operation, x, k, result);
    }
}
