#include "engine/graph/zeros.h"

#include "engine/graph/algebra.h"
#include "engine/graph/dependence.h"

// What a term may be. The last three mean that it is so with a positive chance.
enum {
    NEGATIVE = 1,
    POSITIVE = 2,
    ZERO = 4,
    ATOM = 8, // any one number but 0
    UNBOUNDED = 16,
    SIGNED = NEGATIVE | POSITIVE,
    LUMPY = ZERO | ATOM,
    ANYTHING = SIGNED | LUMPY
};

enum { DEPTH = 4 }; // how many operations back a search looks

typedef unsigned Kinds;

typedef struct {
    const Graph *graph;
    uint8_t *kinds; // by node
} Survey;

static Kinds given(bool condition, Kinds kinds) {
    return condition ? kinds : 0;
}

static Kinds of_number(double x) {
    return x == 0 ? ZERO : x > 0 ? POSITIVE | ATOM : given(x < 0, NEGATIVE | ATOM);
}

static Kinds of_term(const Survey *survey, Term term) {
    double value = 0;
    return graph_known(survey->graph, term, &value) ? of_number(value)
                                                    : survey->kinds[term_node(term)];
}

static Kinds of_table(const Table *table) {
    Kinds kinds = given(!table, ANYTHING);
    for (size_t i = 0; table && i < table->size; i++)
        kinds |= of_number(table->values[i]);
    return kinds;
}

static Kinds negated(Kinds a) {
    return (a & ~(Kinds)SIGNED) | given(a & NEGATIVE, POSITIVE) | given(a & POSITIVE, NEGATIVE);
}

static Kinds unsigned_of(Kinds a) {
    return (a & ~(Kinds)SIGNED) | given(a & SIGNED, POSITIVE);
}

static Kinds of_sum(Kinds a, Kinds b) {
    const bool cancels = (a & b & ATOM) && (a & negated(b) & SIGNED);
    return ((a | b) & (SIGNED | UNBOUNDED)) | given(cancels, ZERO) |
           given((a & LUMPY) && (b & LUMPY), ((a | b) & ATOM) | (a & b & ZERO));
}

static Kinds of_product(Kinds a, Kinds b) {
    return given(a & b & SIGNED, POSITIVE) | given(a & negated(b) & SIGNED, NEGATIVE) |
           ((a | b) & (ZERO | UNBOUNDED)) | (a & b & ATOM);
}

static Kinds of_reciprocal(Kinds a) {
    return (a & (SIGNED | ATOM)) | given(a & ZERO, UNBOUNDED) | given(a & UNBOUNDED, ZERO);
}

static Kinds of_power(Kinds base, Kinds power) {
    return POSITIVE | (base & NEGATIVE) |
           given(((base & ATOM) && (power & LUMPY)) || (power & ZERO), ATOM) |
           given(power & POSITIVE, base & (ZERO | UNBOUNDED)) |
           given(power & NEGATIVE, of_reciprocal(base) & (ZERO | UNBOUNDED));
}

static Kinds of_greater(Kinds a, Kinds b) {
    const bool positive = !(a & (NEGATIVE | ZERO)) || !(b & (NEGATIVE | ZERO));
    return (a | b) & ~(given(positive, ZERO) | given(!(a & b & NEGATIVE), NEGATIVE));
}

typedef struct {
    Operation operation; // OPERATION_COUNT if the term is none
    Term x[MAX_OPERANDS];
} Parts;

static Parts parts_of(const Graph *graph, Term term) {
    Parts parts = {.operation = OPERATION_COUNT};
    const Node *node = is_constant(term) ? NULL : graph_node(graph, term_node(term));
    if (node && node->kind == NODE_HELD)
        return parts_of(graph, graph_operand(graph, node, 0));
    if (node && node->kind == NODE_OPERATION) {
        parts.operation = node->operation;
        for (unsigned k = 0; k < node->operand_count; k++)
            parts.x[k] = graph_operand(graph, node, k);
    }
    return parts;
}

static Kinds of_factors(const Survey *survey, Term a, Term b) {
    const Kinds kinds = of_product(of_term(survey, a), of_term(survey, b));
    return same_term(a, b) ? unsigned_of(kinds) : kinds;
}

// The one factor by which the term may be 0.
static Term vanishing_factor(const Survey *survey, Term term) {
    for (unsigned depth = 0; depth < DEPTH; depth++) {
        const Parts p = parts_of(survey->graph, term);
        if (p.operation != OP_MULTIPLY ||
            (of_term(survey, p.x[0]) & of_term(survey, p.x[1]) & ZERO))
            break;
        term = p.x[(of_term(survey, p.x[1]) & ZERO) != 0];
    }
    return term;
}

static bool is_one_less(const Graph *graph, Term term, Term other) {
    const Parts p = parts_of(graph, term);
    return p.operation == OP_SUBTRACT && term_value(p.x[0]) == 1 && same_term(p.x[1], other);
}

// k a + (1 - k) b is never 0 by both of its terms.
static Kinds of_addition(const Survey *survey, Term a, Term b) {
    const Term left = vanishing_factor(survey, a);
    const Term right = vanishing_factor(survey, b);
    const Kinds x = of_term(survey, a);
    const Kinds y = of_term(survey, b);
    if (is_one_less(survey->graph, left, right) || is_one_less(survey->graph, right, left))
        return of_sum(x & ~(Kinds)ZERO, y) | of_sum(x, y & ~(Kinds)ZERO);
    return of_sum(x, y);
}

// Whether `a` is `b` itself with a positive chance, as b + k c and max(b, c) are.
static bool may_stay_at(const Survey *survey, Term a, Term b, unsigned depth) {
    if (same_term(a, b) || !depth)
        return same_term(a, b);
    const Parts p = parts_of(survey->graph, a);
    const Term *x = p.x;
    switch (p.operation) {
    case OP_ADD:
    case OP_SUBTRACT:
        return ((of_term(survey, x[1]) & ZERO) && may_stay_at(survey, x[0], b, depth - 1)) ||
               (p.operation == OP_ADD && (of_term(survey, x[0]) & ZERO) &&
                may_stay_at(survey, x[1], b, depth - 1));
    case OP_FMA:
        return (of_factors(survey, x[0], x[1]) & ZERO) && may_stay_at(survey, x[2], b, depth - 1);
    case OP_MULTIPLY:
        return (same_term(x[0], b) && !is_constant(x[1]) && (of_term(survey, x[1]) & ATOM)) ||
               (same_term(x[1], b) && !is_constant(x[0]) && (of_term(survey, x[0]) & ATOM));
    case OP_WHERE: x++; // fall through
    case OP_MIN:
    case OP_MAX:
        return may_stay_at(survey, x[0], b, depth - 1) || may_stay_at(survey, x[1], b, depth - 1);
    default: return false;
    }
}

static bool may_coincide(const Survey *survey, Term a, Term b) {
    const Parts p = parts_of(survey->graph, b);
    bool found = may_stay_at(survey, a, b, DEPTH) || may_stay_at(survey, b, a, DEPTH);
    for (unsigned k = 0; p.operation != OPERATION_COUNT && k < operation_operands(p.operation); k++)
        found |= may_stay_at(survey, a, p.x[k], DEPTH) && may_stay_at(survey, b, p.x[k], DEPTH);
    return found;
}

static Kinds of_difference(const Survey *survey, Term a, Term b) {
    const Node *node = is_constant(b) ? NULL : graph_node(survey->graph, term_node(b));
    const Term plain = node && node->kind == NODE_HELD ? graph_operand(survey->graph, node, 0) : b;
    if (term_value(a) == 1 && is_test(survey->graph, plain))
        return POSITIVE | LUMPY;
    return of_sum(of_term(survey, a), negated(of_term(survey, b))) |
           given(!is_constant(a) && !is_constant(b) && may_coincide(survey, a, b), ZERO);
}

static Kinds of_operation(const Survey *survey, Term term) {
    if (is_test(survey->graph, term))
        return POSITIVE | LUMPY;
    const Parts p = parts_of(survey->graph, term);
    const Kinds a = of_term(survey, p.x[0]);
    const Kinds b = of_term(survey, p.x[1]);
    switch (p.operation) {
    case OP_ADD: return of_addition(survey, p.x[0], p.x[1]);
    case OP_SUBTRACT: return of_difference(survey, p.x[0], p.x[1]);
    case OP_MULTIPLY: return of_factors(survey, p.x[0], p.x[1]);
    case OP_DIVIDE: return of_product(a, of_reciprocal(b));
    case OP_FMA:
    case OP_CHAIN: return of_sum(of_factors(survey, p.x[0], p.x[1]), of_term(survey, p.x[2]));
    case OP_NEGATE: return negated(a);
    case OP_ABS: return unsigned_of(a);
    case OP_SQRT: return a & ~(Kinds)NEGATIVE;
    case OP_POW: return term_value(p.x[1]) == 2 ? unsigned_of(a) : of_power(a, b);
    case OP_MAX: return of_greater(a, b);
    case OP_MIN: return negated(of_greater(negated(a), negated(b)));
    case OP_WHERE: return b | of_term(survey, p.x[2]);
    case OP_FLOOR: return a | LUMPY;
    case OP_CEIL: return a | ATOM | given(a & NEGATIVE, ZERO);
    case OP_EXP:
    case OP_ERFC: return POSITIVE | given(a & LUMPY, ATOM) | given(a & UNBOUNDED, ZERO);
    case OP_LOG: return SIGNED | given(a & ATOM, LUMPY) | given(a & (ZERO | UNBOUNDED), UNBOUNDED);
    case OP_EXPM1:
    case OP_LOG1P:
    case OP_ATAN:
    case OP_TANH:
    case OP_ERF: return a;
    default:
        return (int)p.operation >= FIRST_SPECIAL_OPERATION ? ANYTHING
                                                           : SIGNED | given(a & LUMPY, LUMPY);
    }
}

// An array starts blank, but is mostly filled from its first cell to its last.
static Kinds of_store(const Survey *survey, const Node *node) {
    Kinds stored = 0;
    const Node *at = node;
    for (uint32_t cell = node->cells;
         at->kind == NODE_STORE && term_value(at->operands[1]) == cell &&
         term_value(at->operands[3]) == 1;
         at = graph_node(survey->graph, term_node(at->operands[0]))) {
        stored |= of_term(survey, at->operands[2]);
        if (!--cell)
            return stored;
    }
    return of_term(survey, node->operands[0]) | of_term(survey, node->operands[2]);
}

// The store with which a loop over a long array writes each of its cells in turn; or NULL.
static const Node *filling_store(const Graph *graph, const Carry *carry) {
    const Node *store = is_constant(carry->next) ? NULL : graph_node(graph, term_node(carry->next));
    const bool fills = store && store->kind == NODE_STORE && store->cells == carry->loop->count &&
                       same_term(store->operands[0], carry->current) &&
                       term_value(store->operands[3]) == 1 &&
                       graph_counter_of(graph, store->operands[1], &(double){0}) == carry->loop;
    return fills ? store : NULL;
}

static Kinds of_carry(const Survey *survey, const Node *node) {
    const Carry *carry = node->payload.pointer;
    const bool turns = node->kind == NODE_RESULT && term_value(carry->loop->entry) == 1;
    const Node *store = turns ? filling_store(survey->graph, carry) : NULL;
    if (store)
        return of_term(survey, store->operands[2]);
    return given(!turns, of_term(survey, carry->initial)) | of_term(survey, carry->next);
}

static Kinds of_node(const Survey *survey, NodeId id) {
    const Node *node = graph_node(survey->graph, id);
    switch (node->kind) {
    case NODE_OPERATION: return of_operation(survey, node_term(id));
    case NODE_INPUT:
    case NODE_SETTING:
    case NODE_NORMAL: return SIGNED;
    case NODE_UNIFORM:
    case NODE_ROW_UNIFORM:
    case NODE_POINT: return POSITIVE;
    case NODE_SLICE:
    case NODE_LOOK_UP: return survey->kinds[id] ? 0 : of_table(node->payload.pointer);
    case NODE_BLANK: return ZERO;
    case NODE_HELD:
    case NODE_IMPORT:
    case NODE_SORT:
    case NODE_LOAD: return of_term(survey, node->operands[0]);
    case NODE_STORE: return of_store(survey, node);
    case NODE_CARRY:
    case NODE_RESULT: return of_carry(survey, node);
    default: return ANYTHING;
    }
}

static Kinds ruled_out(const Node *node) {
    return given(node->never_negative, NEGATIVE) | given(node->never_zero, ZERO) |
           given(node->diffuse, LUMPY | UNBOUNDED);
}

// Loops make it circular, so it is repeated until nothing is added.
const bool *may_vanish(const Graph *graph, const Term *terms, size_t count) {
    const Survey survey = {graph, NEW(graph->arena, uint8_t, graph->node_count)};
    const NodeIdList sources =
        find_sources(graph, &(Jacobian){.outputs = terms, .output_count = count});
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t i = 0; i < sources.count; i++) {
            const NodeId id = sources.items[i];
            const Kinds found =
                survey.kinds[id] | (of_node(&survey, id) & ~ruled_out(graph_node(graph, id)));
            changed |= found != survey.kinds[id] && graph->loops.count > 1;
            survey.kinds[id] = (uint8_t)found;
        }
    }
    bool *answers = NEW(graph->arena, bool, count);
    for (size_t i = 0; i < count; i++)
        answers[i] = of_term(&survey, terms[i]) & ZERO;
    return answers;
}
