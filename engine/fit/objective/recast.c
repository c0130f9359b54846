#include "engine/fit/objective/recast.h"

#include "engine/graph/algebra.h"
#include "engine/graph/dependence.h"
#include "engine/graph/sums.h"
#include "engine/graph/tabulate.h"

// Above this, the terms of a count's log probability cancel too much.
static const double LARGEST_COUNT = 1e4;

typedef struct {
    const Table *table;
    Extent extent;
} Column;

typedef struct Recasting {
    Graph *graph;
    Loop *loop;
    Term (*rule)(struct Recasting *r, Operation operation, const Term *x);
    const Kernels *kernels;
    LIST(Column) columns;
    LIST(Term) logs; // pairs of a logarithm and what stands for it
} Recasting;

// Puts each operation of the loop through the rule, with its operands as they came out.
static void rebuild(Recasting *r, Term *terms, size_t count) {
    Graph *graph = r->graph;
    const NodeIdList cone = find_cone(graph, &(Jacobian){terms, .output_count = count});
    Term *images = NEW(graph->arena, Term, graph->node_count);
    for (size_t c = 0; c < cone.count; c++) {
        const Node *node = graph_node(graph, cone.items[c]);
        images[cone.items[c]] = node_term(cone.items[c]);
        if (node->kind != NODE_OPERATION || node->loop != r->loop)
            continue;
        Term x[MAX_OPERANDS] = {0};
        for (unsigned k = 0; k < node->operand_count; k++) {
            x[k] = graph_operand(graph, node, k);
            x[k] = is_constant(x[k]) ? x[k] : images[term_node(x[k])];
        }
        images[cone.items[c]] = r->rule(r, node->operation, x);
    }
    for (size_t k = 0; k < count; k++)
        terms[k] = is_constant(terms[k]) ? terms[k] : images[term_node(terms[k])];
}

static bool is_outside(const Recasting *r, Term term) {
    return is_constant(term) ||
           !loop_encloses(r->loop, graph_node(r->graph, term_node(term))->loop);
}

// Whether p is 1 / (1 + exp(-z)) or exp(z) / (1 + exp(z)), for the log odds z.
static bool is_logistic(Graph *graph, Term p, Term *z) {
    const Node *ratio = graph_match(graph, p, OP_DIVIDE);
    const Node *sum = ratio ? graph_match(graph, graph_operand(graph, ratio, 1), OP_ADD) : NULL;
    if (!sum || (term_value(sum->operands[0]) != 1 && term_value(sum->operands[1]) != 1))
        return false;
    const Term odds = graph_operand(graph, sum, is_constant(sum->operands[0]));
    const Node *power = graph_match(graph, odds, OP_EXP);
    const bool inverse = term_value(ratio->operands[0]) == 1;
    if (!power || (!inverse && !same_term(graph_operand(graph, ratio, 0), odds)))
        return false;
    *z = inverse ? APPLY(graph, OP_NEGATE, graph_operand(graph, power, 0))
                 : graph_operand(graph, power, 0);
    return true;
}

// The log of that p, or of 1 - p. They share all their work, and neither rounds to log(0).
static Term log_chance(Graph *graph, Term z, bool failure) {
    const Term rise = term_where(graph, APPLY(graph, OP_LESS, z, constant(0)), constant(0), z);
    const Term tail =
        APPLY(graph, OP_LOG1P, APPLY(graph, OP_EXP, APPLY(graph, OP_FMA, rise, constant(-2), z)));
    return failure ? APPLY(graph, OP_NEGATE, term_add(graph, rise, tail))
                   : term_subtract(graph, term_subtract(graph, z, rise), tail);
}

// Of a constant, a logistic chance or a column of data. Anything else counts as not finite.
static Extent range_of(Recasting *r, Term term) {
    if (is_constant(term))
        return (Extent){term_value(term), term_value(term), .finite = !isnan(term_value(term))};
    if (is_logistic(r->graph, term, &(Term){0}))
        return (Extent){0, 1, .finite = true};
    const Node *node = graph_node(r->graph, term_node(term));
    if (node->kind != NODE_LOOK_UP)
        return (Extent){0};
    const Table *table = node->payload.pointer;
    for (size_t k = 0; k < r->columns.count; k++)
        if (r->columns.items[k].table->values == table->values &&
            r->columns.items[k].table->size == table->size)
            return r->columns.items[k].extent;
    const Column column = {table, r->kernels->extent(table->values, table->size)};
    PUSH(r->graph->arena, r->columns, column);
    return column.extent;
}

static bool lies_within(Recasting *r, Term term, double low, double high) {
    const Extent range = range_of(r, term);
    return range.finite && range.min >= low && range.max <= high;
}

// Checks of a law's support mostly come out the same in every row.
static Term compared(Recasting *r, Operation operation, const Term *x) {
    const Extent a = is_constant(x[0]) || is_constant(x[1]) || same_term(x[0], x[1])
                         ? range_of(r, x[0])
                         : (Extent){0};
    const Extent b = a.finite ? range_of(r, x[1]) : a;
    const bool extreme = operation == OP_MIN || operation == OP_MAX;
    if (b.finite && extreme && (a.max <= b.min || b.max <= a.min))
        return x[(a.max <= b.min) == (operation == OP_MAX)];
    if (!b.finite || extreme)
        return graph_apply(r->graph, operation, x);
    const double first = operation_apply(operation, (const double[MAX_OPERANDS]){a.min, b.max});
    const double last = operation_apply(operation, (const double[MAX_OPERANDS]){a.max, b.min});
    if (same_term(x[0], x[1]))
        return constant(operation == OP_LESS_EQUAL || operation == OP_EQUAL);
    const bool ordered = operation == OP_LESS || operation == OP_LESS_EQUAL;
    return (ordered ? first == last : a.max < b.min || b.max < a.min)
               ? constant(first)
               : graph_apply(r->graph, operation, x);
}

// What is costly and depends on the data alone becomes one more column.
static Term tabulated(const Recasting *r, Term term) {
    Graph *graph = r->graph;
    const double *values = is_outside(r, term) ? NULL : graph_turn_values(graph, r->loop, term);
    if (!values)
        return term;
    const Table *table =
        arena_copy(graph->arena, &(Table){r->loop->count, values}, 1, sizeof *table);
    return graph_look_up(graph, table,
                         term_add(graph, r->loop->counter->current, constant(1 - r->loop->first)));
}

// Whether it is a column without negative numbers times a factor, which is then x[1].
static bool is_scaled_column(Recasting *r, Term term, Term x[2]) {
    const Node *product = is_outside(r, term) ? NULL : graph_match(r->graph, term, OP_MULTIPLY);
    for (unsigned k = 0; product && k < 2; k++) {
        x[0] = graph_operand(r->graph, product, k);
        x[1] = graph_operand(r->graph, product, 1 - k);
        if (is_outside(r, x[1]) && !is_constant(x[1]) && lies_within(r, x[0], 0, INFINITY))
            return true;
    }
    return false;
}

static Term logarithm(Recasting *r, Term x) {
    Graph *graph = r->graph;
    Term parts[2];
    if (is_logistic(graph, x, parts))
        return log_chance(graph, parts[0], false);
    if (is_scaled_column(r, x, parts))
        return term_add(graph, logarithm(r, parts[0]), APPLY(graph, OP_LOG, parts[1]));
    const Term plain = APPLY(graph, OP_LOG, x);
    for (size_t k = 0; k < r->logs.count; k += 2)
        if (same_term(r->logs.items[k], plain))
            return r->logs.items[k + 1];
    const Term found = tabulated(r, plain);
    PUSH(graph->arena, r->logs, plain);
    PUSH(graph->arena, r->logs, found);
    return found;
}

// a log(x), which is 0 where a is.
static Term times_log(Recasting *r, Term a, Term x) {
    return APPLY(r->graph, OP_CHAIN, a, logarithm(r, x), constant(0));
}

static Term poisson_density(Recasting *r, Term count, Term mean) {
    Graph *graph = r->graph;
    const Term ways = tabulated(r, APPLY(graph, OP_LGAMMA, term_add(graph, count, constant(1))));
    return term_subtract(graph, term_subtract(graph, times_log(r, count, mean), mean), ways);
}

// These two are taken relative to their values near the peak, which keeps large shapes accurate.
static Term gamma_density(Recasting *r, Term shape, Term x) {
    Graph *graph = r->graph;
    const Term ratio = term_subtract(graph, logarithm(r, x), APPLY(graph, OP_LOG, shape));
    const Term fall = APPLY(graph, OP_CHAIN, term_subtract(graph, shape, constant(1)), ratio,
                            term_subtract(graph, shape, x));
    return term_where(graph, APPLY(graph, OP_LESS, x, constant(0)), constant(-INFINITY),
                      term_add(graph, APPLY(graph, OP_LOG_GAMMA_DENSITY, shape, shape), fall));
}

static Term student_density(const Recasting *r, Term df, Term t) {
    Graph *graph = r->graph;
    const Term finite = APPLY(graph, OP_MIN, df, constant(1e100));
    const Term spread =
        term_multiply(graph, term_multiply(graph, t, t), term_divide(graph, constant(1), finite));
    const Term power = APPLY(graph, OP_FMA, finite, constant(-0.5), constant(-0.5));
    return APPLY(graph, OP_FMA, power, APPLY(graph, OP_LOG1P, spread),
                 APPLY(graph, OP_LOG_STUDENT_T_DENSITY, df, constant(0)));
}

static Term hoisting(Recasting *r, Operation operation, const Term *x) {
    Graph *graph = r->graph;
    const bool by_setting = is_outside(r, x[1]) && !is_constant(x[1]);
    if (operation >= OP_MIN && operation <= OP_NOT_EQUAL)
        return compared(r, operation, x);
    if (operation == OP_DIVIDE && by_setting)
        return term_multiply(graph, x[0], term_divide(graph, constant(1), x[1]));
    if (operation == OP_LOG)
        return logarithm(r, x[0]);
    const Node *negated = graph_match(graph, x[0], OP_NEGATE);
    Term z;
    if (operation == OP_LOG1P && negated &&
        is_logistic(graph, graph_operand(graph, negated, 0), &z))
        return log_chance(graph, z, true);
    // Of a negative base there is a power only at whole exponents, where no fit can stay.
    if (operation == OP_POW && by_setting &&
        graph_node(graph, term_node(x[1]))->kind == NODE_SETTING)
        return APPLY(graph, OP_EXP, times_log(r, x[1], x[0]));
    if (operation == OP_LOG_POISSON_DENSITY && lies_within(r, x[0], 0, LARGEST_COUNT))
        return poisson_density(r, x[0], x[1]);
    if (operation == OP_LOG_GAMMA_DENSITY && is_outside(r, x[0]))
        return gamma_density(r, x[0], x[1]);
    if (operation == OP_LOG_STUDENT_T_DENSITY && is_outside(r, x[0]))
        return student_density(r, x[0], x[1]);
    const Term term = graph_apply(graph, operation, x);
    return operation >= OP_EXP ? tabulated(r, term) : term;
}

// Takes the sign off a term of the loop, and says whether it had one.
static bool take_sign(const Recasting *r, Term *term) {
    const Node *node = is_outside(r, *term) ? NULL : graph_match(r->graph, *term, OP_NEGATE);
    if (node)
        *term = graph_operand(r->graph, node, 0);
    return node != NULL;
}

static Term with_sign(const Recasting *r, bool negative, Term term) {
    return negative ? APPLY(r->graph, OP_NEGATE, term) : term;
}

// Changes no bit, the sign of a zero aside.
static Term lifting_signs(Recasting *r, Operation operation, const Term *operands) {
    Term x[MAX_OPERANDS];
    bool signs[MAX_OPERANDS];
    for (unsigned k = 0; k < MAX_OPERANDS; k++) {
        x[k] = operands[k];
        signs[k] = take_sign(r, &x[k]);
    }
    const bool product = signs[0] != signs[1];
    // A number from outside the loop takes either sign for free.
    const unsigned spare = is_outside(r, x[1]);
    switch (operation) {
    case OP_ADD:
    case OP_SUBTRACT:
        operation = product == (operation == OP_ADD) ? OP_SUBTRACT : OP_ADD;
        return with_sign(r, signs[0], graph_apply(r->graph, operation, x));
    case OP_MULTIPLY:
    case OP_DIVIDE: return with_sign(r, product, graph_apply(r->graph, operation, x));
    case OP_FMA:
    case OP_CHAIN:
        if (is_outside(r, x[2])) {
            x[2] = with_sign(r, product, x[2]);
            return with_sign(r, product, graph_apply(r->graph, operation, x));
        }
        x[spare] = with_sign(r, product != signs[2], x[spare]);
        return with_sign(r, signs[2], graph_apply(r->graph, operation, x));
    case OP_WHERE: {
        const bool negative = (signs[1] || signs[2]) && (signs[1] || is_outside(r, x[1])) &&
                              (signs[2] || is_outside(r, x[2]));
        return with_sign(r, negative,
                         term_where(r->graph, operands[0], with_sign(r, negative, operands[1]),
                                    with_sign(r, negative, operands[2])));
    }
    default: return graph_apply(r->graph, operation, operands);
    }
}

void sum_turns(Graph *graph, Loop *loop, Term *terms, size_t count) {
    Recasting r = {.graph = graph, .loop = loop, .rule = lifting_signs};
    rebuild(&r, terms, count);
    for (size_t k = 0; k < count; k++) {
        const bool negative = take_sign(&r, &terms[k]);
        if (term_value(terms[k]) != 0)
            terms[k] = with_sign(&r, negative, sum_over_turns(graph, loop, terms[k]));
    }
}

Term recast_sums(Graph *graph, const Kernels *kernels, Term total) {
    const Summands summands = summands_of(graph, total);
    Recasting r = {.graph = graph, .rule = hoisting, .kernels = kernels};
    total = summands.rest;
    for (size_t s = 0; s < summands.sums.count; s++) {
        Term term = summands.sums.items[s].term;
        r.loop = summands.sums.items[s].loop;
        rebuild(&r, &term, 1);
        sum_turns(graph, r.loop, &term, 1);
        total = term_add(graph, total, term);
    }
    return total;
}
