#include "engine/graph/poles.h"

#include "engine/graph/algebra.h"

// How many operations back each search looks.
enum { DEPTH = 6 };

typedef struct {
    Operation operation;
    unsigned count; // of operands: 0 unless the term is a random result of an operation
    Term x[MAX_OPERANDS];
} Parts;

static Parts parts_of(const Graph *graph, Term term) {
    const Node *node = is_constant(term) ? NULL : graph_node(graph, term_node(term));
    if (!node || node->known || node->kind != NODE_OPERATION)
        return (Parts){.operation = OPERATION_COUNT};
    Parts parts = {node->operation, node->operand_count, {{0}}};
    for (unsigned k = 0; k < parts.count; k++)
        parts.x[k] = graph_operand(graph, node, k);
    return parts;
}

static bool is_known(const Graph *graph, Term term) {
    return graph_known(graph, term, &(double){0});
}

static bool is_unsigned(const Graph *graph, Term term, unsigned depth) {
    double value = 0;
    if (graph_known(graph, term, &value))
        return value >= 0;
    const Node *node = graph_node(graph, term_node(term));
    if (node->never_negative || node->kind == NODE_UNIFORM || node->kind == NODE_ROW_UNIFORM ||
        is_test(graph, term))
        return true;
    if (node->kind == NODE_HELD)
        return is_unsigned(graph, graph_operand(graph, node, 0), depth);
    const Parts p = parts_of(graph, term);
    bool x[MAX_OPERANDS] = {false};
    for (unsigned k = 0; depth && k < p.count; k++)
        x[k] = is_unsigned(graph, p.x[k], depth - 1);
    const bool product = (x[0] && x[1]) || same_term(p.x[0], p.x[1]);
    switch (p.operation) {
    case OP_EXP:
    case OP_ABS:
    case OP_SQRT:
    case OP_ERFC:
    case OP_GAMMA_INVERT:
    case OP_BETA_INVERT:
    case OP_NONCENTRAL_CHISQ_INVERT: return true;
    case OP_SUBTRACT:
        return term_value(p.x[0]) == 1 && parts_of(graph, p.x[1]).operation == OP_BETA_INVERT;
    case OP_POW: return x[0];
    case OP_MAX: return x[0] || x[1];
    case OP_MIN:
    case OP_ADD:
    case OP_DIVIDE: return x[0] && x[1];
    case OP_MULTIPLY: return product;
    case OP_FMA: return product && x[2];
    case OP_WHERE: return x[1] && x[2];
    default: return false;
    }
}

static bool may_change_sign(const Graph *graph, Term term) {
    return !is_known(graph, term) && !is_unsigned(graph, term, DEPTH);
}

// Whether the term goes from one infinity to the other somewhere.
static bool has_pole(const Graph *graph, Term term, unsigned depth) {
    const Parts p = parts_of(graph, term);
    if (p.operation == OP_TAN || (p.operation == OP_DIVIDE && may_change_sign(graph, p.x[1])))
        return true;
    if (p.operation == OP_POW && term_value(p.x[1]) < 0 && may_change_sign(graph, p.x[0]))
        return true;
    unsigned random = 0;
    for (unsigned k = 0; k < p.count; k++)
        random += !is_known(graph, p.x[k]);
    const bool passes = p.operation == OP_MULTIPLY || (p.operation <= OP_FMA && random == 1);
    for (unsigned k = 0; passes && depth && k < p.count; k++)
        if (has_pole(graph, p.x[k], depth - 1))
            return true;
    return false;
}

// As a clamp does, or a function that levels off.
static bool bounds_a_pole(const Graph *graph, const Parts *p) {
    if (p->operation == OP_ATAN || p->operation == OP_TANH || p->operation == OP_ERF ||
        p->operation == OP_ERFC || p->operation == OP_EXP)
        return has_pole(graph, p->x[0], DEPTH);
    for (unsigned k = 0; (p->operation == OP_MIN || p->operation == OP_MAX) && k < 2; k++) {
        const Parts inner = parts_of(graph, p->x[k]);
        if (inner.operation == (p->operation == OP_MIN ? OP_MAX : OP_MIN) &&
            (has_pole(graph, inner.x[0], DEPTH) || has_pole(graph, inner.x[1], DEPTH)))
            return true;
    }
    return false;
}

// As the guard in abs(x) + 1e-300.
static bool is_next_to_nothing(Term term) {
    return fabs(term_value(term)) < 1e-9;
}

static bool are_opposite(const Parts *a, const Parts *b) {
    return a->operation == OP_SUBTRACT && b->operation == OP_SUBTRACT &&
           same_term(a->x[0], b->x[1]) && same_term(a->x[1], b->x[0]);
}

typedef enum { ZERO_NOT_SHOWN, ZERO_SMOOTH, ZERO_KINKED } Zero;

// How the term vanishes where `root` does.
static Zero zero_at(const Graph *graph, Term term, Term root, unsigned depth) {
    const Parts p = parts_of(graph, term);
    const Parts of_root = parts_of(graph, root);
    if (same_term(term, root) || is_next_to_nothing(term) || are_opposite(&p, &of_root))
        return ZERO_SMOOTH;
    Zero x[2] = {ZERO_NOT_SHOWN, ZERO_NOT_SHOWN};
    for (unsigned k = 0; depth && k < p.count && k < 2; k++)
        x[k] = zero_at(graph, p.x[k], root, depth - 1);
    const Zero either = x[0] > x[1] ? x[0] : x[1];
    switch (p.operation) {
    case OP_NEGATE:
    case OP_DIVIDE:
    case OP_SIN:
    case OP_TANH:
    case OP_EXPM1:
    case OP_LOG1P: return x[0];
    case OP_ABS:
    case OP_SQRT:
    case OP_POW: return x[0] ? ZERO_KINKED : ZERO_NOT_SHOWN;
    case OP_MIN:
    case OP_MAX: return x[0] && x[1] ? ZERO_KINKED : ZERO_NOT_SHOWN;
    case OP_ADD:
    case OP_SUBTRACT: return x[0] && x[1] ? either : ZERO_NOT_SHOWN;
    case OP_MULTIPLY: return either;
    default: return ZERO_NOT_SHOWN;
    }
}

// Whether the quotient is 0 / 0, with a kink, where `root` or one of its sources passes through 0.
static bool flips_at(const Graph *graph, const Parts *quotient, Term root, unsigned depth) {
    const Zero below = zero_at(graph, quotient->x[1], root, DEPTH);
    const Zero above = below ? zero_at(graph, quotient->x[0], root, DEPTH) : ZERO_NOT_SHOWN;
    if (above && (above == ZERO_KINKED || below == ZERO_KINKED) && may_change_sign(graph, root))
        return true;
    const Parts p = parts_of(graph, root);
    for (unsigned k = 0; depth && k < p.count; k++)
        if (!is_known(graph, p.x[k]) && flips_at(graph, quotient, p.x[k], depth - 1))
            return true;
    return false;
}

static bool flips(const Graph *graph, const Parts *p) {
    if (p->operation == OP_DIVIDE)
        return !is_known(graph, p->x[0]) && flips_at(graph, p, p->x[1], DEPTH / 2);
    for (unsigned k = 0; p->operation == OP_MULTIPLY && k < 2; k++) {
        const Parts factor = parts_of(graph, p->x[k]); // as in x * (1 / abs(x))
        if (factor.operation == OP_DIVIDE && !is_known(graph, p->x[1 - k]) &&
            flips(graph, &(Parts){OP_DIVIDE, 2, {p->x[1 - k], factor.x[1]}}))
            return true;
    }
    return false;
}

static bool may_be_at_most(const Graph *graph, Term shape, double bound) {
    double value = 0;
    return !graph_known(graph, shape, &value) || value <= bound;
}

// A density that does not start from 0, or a tail with a mass at 0.
static bool jumps_at_edge(const Graph *graph, const Parts *p) {
    const Term *x = p->x;
    switch (p->operation) {
    case OP_LOG_GAMMA_DENSITY:
        return may_be_at_most(graph, x[0], 1) && may_change_sign(graph, x[1]);
    case OP_LOG_BETA_DENSITY:
        return (may_be_at_most(graph, x[0], 1) && may_change_sign(graph, x[2])) ||
               (may_be_at_most(graph, x[1], 1) && may_change_sign(graph, x[3]));
    case OP_LOG_NONCENTRAL_CHISQ_DENSITY:
        return may_be_at_most(graph, x[0], 2) && may_change_sign(graph, x[2]);
    case OP_LOG_NONCENTRAL_CHISQ_CDF:
    case OP_LOG_NONCENTRAL_CHISQ_SF:
        return may_be_at_most(graph, x[0], 0) && may_change_sign(graph, x[2]);
    default: return false;
    }
}

void mark_poles(const Graph *graph, const NodeIdList *cone) {
    for (size_t i = 0; i < cone->count; i++) {
        Node *node = graph_node(graph, cone->items[i]);
        const Parts parts = parts_of(graph, node_term(cone->items[i]));
        node->abrupt |=
            node->tracked && !node->negligible &&
            (bounds_a_pole(graph, &parts) || flips(graph, &parts) || jumps_at_edge(graph, &parts));
    }
}
