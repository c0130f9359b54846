#include "engine/graph/rough.h"

#include "engine/graph/algebra.h"

// Beyond this a known argument is left to the special functions, in which nothing cancels.
static const double LARGEST_PLAIN = 1e6;

static bool is(Term term, double value) {
    return term_value(term) == value;
}

// Gives the operation's first two operands, if the term is one.
static bool take_apart(const Graph *graph, Term term, Operation operation, Term parts[2]) {
    const Node *node = graph_match(graph, term, operation);
    for (unsigned k = 0; node && k < 2; k++) // one that it lacks is the constant 0
        parts[k] = graph_operand(graph, node, k);
    return node != NULL;
}

// Whether the term is 1 + exp(x).
static bool is_one_plus_exp(const Graph *graph, Term term, Term *x) {
    Term sum[2], power[2];
    if (!take_apart(graph, term, OP_ADD, sum) || !(is(sum[0], 1) || is(sum[1], 1)) ||
        !take_apart(graph, sum[is(sum[0], 1)], OP_EXP, power))
        return false;
    *x = power[0];
    return true;
}

// The log odds of a chance are sign * x.
typedef struct {
    Term x;
    double sign;
} Odds;

// 1 / (1 + exp(x)), exp(x) / (1 + exp(x)), or 1 less one of them.
static bool is_logistic(const Graph *graph, Term p, Odds *odds) {
    Term parts[2], power[2];
    const bool complement = take_apart(graph, p, OP_SUBTRACT, parts) && is(parts[0], 1);
    if (!take_apart(graph, complement ? parts[1] : p, OP_DIVIDE, parts) ||
        !is_one_plus_exp(graph, parts[1], &odds->x))
        return false;
    odds->sign = is(parts[0], 1) == complement ? 1 : -1;
    return is(parts[0], 1) ||
           (take_apart(graph, parts[0], OP_EXP, power) && same_term(power[0], odds->x));
}

// A linear predictor, with its last so many products each rounded together with their sum.
static Term with_fused_products(Graph *graph, Term x, unsigned most) {
    Term sum[2], product[2];
    if (!most || !take_apart(graph, x, OP_ADD, sum) ||
        !take_apart(graph, sum[1], OP_MULTIPLY, product))
        return x;
    return APPLY(graph, OP_FMA, product[0], product[1],
                 with_fused_products(graph, sum[0], most - 1));
}

static Term log_logistic(Graph *graph, Term x, double sign) {
    enum { MOST_FUSED = 64 };
    Term negated[2];
    const bool flips = take_apart(graph, x, OP_NEGATE, negated);
    return APPLY(graph, OP_LOG_LOGISTIC,
                 with_fused_products(graph, flips ? negated[0] : x, MOST_FUSED),
                 constant(flips ? -sign : sign), constant(0));
}

static bool rough_logarithm(Graph *graph, Operation operation, Term x, Term *result) {
    Term parts[2];
    Odds odds;
    const bool of_rest = operation == OP_LOG1P;
    if (of_rest && !take_apart(graph, x, OP_NEGATE, parts))
        return false;
    if (!is_logistic(graph, of_rest ? parts[0] : x, &odds))
        return false;
    *result = log_logistic(graph, odds.x, of_rest ? -odds.sign : odds.sign);
    return true;
}

// A choice between the two outcomes of a trial, or an impossible one, needs one evaluation.
static bool rough_choice(Graph *graph, const Term *operands, Term *result) {
    const Node *a = graph_match(graph, operands[1], OP_LOG_LOGISTIC);
    const Node *b = graph_match(graph, operands[2], OP_LOG_LOGISTIC);
    if (!a || is_constant(operands[0]) ||
        !(b ? same_term(graph_operand(graph, a, 0), graph_operand(graph, b, 0))
            : is(operands[2], -INFINITY)))
        return false;
    const Term sign = graph_operand(graph, a, 1);
    *result = APPLY(graph, OP_LOG_LOGISTIC, graph_operand(graph, a, 0),
                    b ? term_where(graph, operands[0], sign, graph_operand(graph, b, 1)) : sign,
                    term_where(graph, operands[0], graph_operand(graph, a, 2),
                               b ? graph_operand(graph, b, 2) : operands[2]));
    return true;
}

// The square in a normal density, whose many observations then share one division.
static bool rough_square(Graph *graph, const Term *operands, Term *result) {
    Term parts[2];
    if (!same_term(operands[0], operands[1]) || !take_apart(graph, operands[0], OP_DIVIDE, parts))
        return false;
    const Term ratio = term_multiply(graph, parts[0], term_divide(graph, constant(1), parts[1]));
    if (graph_match(graph, ratio, OP_DIVIDE))
        return false;
    *result = term_multiply(graph, ratio, ratio);
    return true;
}

// sum + power * log(x), where 0 * log(0) is 0.
static Term add_log_power(Graph *graph, Term sum, Term x, Term power) {
    return APPLY(graph, OP_CHAIN, power, APPLY(graph, OP_LOG, x), sum);
}

static Term plus(Graph *graph, Term x, double amount) {
    return term_add(graph, x, constant(amount));
}

static Term log_gamma(Graph *graph, Term x) {
    return APPLY(graph, OP_LGAMMA, x);
}

static Term unless_negative(Graph *graph, Term x, Term density) {
    return term_where(graph, APPLY(graph, OP_LESS, x, constant(0)), constant(-INFINITY), density);
}

// log(x^(a - 1) exp(-x) / Gamma(a))
static Term gamma_density(Graph *graph, Term a, Term x) {
    const Term rest = term_subtract(graph, APPLY(graph, OP_NEGATE, log_gamma(graph, a)), x);
    return add_log_power(graph, rest, x, plus(graph, a, -1));
}

// log(x^(a - 1) y^(b - 1) Gamma(c) / (Gamma(a) Gamma(b)))
static Term beta_density(Graph *graph, Term a, Term b, Term c, Term x, Term y) {
    const Term scale = term_subtract(graph, log_gamma(graph, c),
                                     term_add(graph, log_gamma(graph, a), log_gamma(graph, b)));
    return add_log_power(graph, add_log_power(graph, scale, x, plus(graph, a, -1)), y,
                         plus(graph, b, -1));
}

static Term binomial_density(Graph *graph, Term x, Term n, Term p, Term q) {
    const Term rest = term_subtract(graph, n, x);
    return unless_negative(
        graph, APPLY(graph, OP_MIN, x, rest),
        beta_density(graph, plus(graph, x, 1), plus(graph, rest, 1), plus(graph, n, 1), p, q));
}

// The special function is asked only for the peak, which many observations share.
static Term student_density(Graph *graph, Term df, Term t) {
    const Term square = term_multiply(graph, t, t);
    const Term fall = term_multiply(graph, plus(graph, df, 1),
                                    APPLY(graph, OP_LOG1P, term_divide(graph, square, df)));
    return APPLY(graph, OP_FMA,
                 term_where(graph, APPLY(graph, OP_LESS, df, constant(INFINITY)), fall, square),
                 constant(-0.5), APPLY(graph, OP_LOG_STUDENT_T_DENSITY, df, constant(0)));
}

static bool rough_density(Graph *graph, Operation operation, const Term *x, Term *result) {
    if (term_value(x[0]) > LARGEST_PLAIN || term_value(x[1]) > LARGEST_PLAIN)
        return false;
    switch (operation) {
    case OP_LOG_POISSON_DENSITY:
        *result = unless_negative(graph, x[0], gamma_density(graph, plus(graph, x[0], 1), x[1]));
        return true;
    case OP_LOG_GAMMA_DENSITY:
        *result = unless_negative(graph, x[1], gamma_density(graph, x[0], x[1]));
        return true;
    case OP_LOG_BINOMIAL_DENSITY:
        *result = binomial_density(graph, x[0], x[1], x[2], x[3]);
        return true;
    case OP_LOG_BETA_DENSITY:
        *result = unless_negative(
            graph, APPLY(graph, OP_MIN, x[2], x[3]),
            beta_density(graph, x[0], x[1], term_add(graph, x[0], x[1]), x[2], x[3]));
        return true;
    case OP_LOG_STUDENT_T_DENSITY:
        if (!is(x[1], 0))
            *result = student_density(graph, x[0], x[1]);
        return !is(x[1], 0);
    default: return false;
    }
}

bool rough_formula(Graph *graph, Operation operation, const Term *operands, Term *result) {
    Odds odds;
    switch (operation) {
    case OP_LOG:
    case OP_LOG1P: return rough_logarithm(graph, operation, operands[0], result);
    case OP_MULTIPLY: return rough_square(graph, operands, result);
    case OP_WHERE: return rough_choice(graph, operands, result);
    case OP_LESS_EQUAL: // a NaN that goes unchecked still reaches the density
        *result = constant(1);
        return (is(operands[0], 0) && is_logistic(graph, operands[1], &odds)) ||
               (is(operands[1], 1) && is_logistic(graph, operands[0], &odds));
    default:
        return (int)operation >= FIRST_SPECIAL_OPERATION &&
               rough_density(graph, operation, operands, result);
    }
}
