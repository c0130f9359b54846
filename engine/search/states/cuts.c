#include "engine/search/states/cuts.h"

#include "engine/base/decimal.h"

enum { MOST_STEPS = 400, MOST_SOLVED = 4000, MOST_ENTRIES = 256 };

typedef struct {
    Graph *graph;
    Term x;
    const Sights *sights;
    size_t traced;
    bool *follows; // by node: it moves with x, other than by jumps
    LIST(Term) bounds;
    size_t steps, solved; // left for the text that is being written, and for all the solving
    bool incomplete;
} Cutter;

static const char *const FORMS[OPERATION_COUNT][4] = {
    [OP_ADD] = {"(", " + ", ")"},      [OP_SUBTRACT] = {"(", " - ", ")"},
    [OP_MULTIPLY] = {"(", " * ", ")"}, [OP_DIVIDE] = {"(", " / ", ")"},
    [OP_NEGATE] = {"(-", ")"},         [OP_FMA] = {"(", " * ", " + ", ")"},
    [OP_ABS] = {"abs(", ")"},          [OP_FLOOR] = {"floor(", ")"},
    [OP_CEIL] = {"ceil(", ")"},        [OP_SQRT] = {"sqrt(", ")"},
    [OP_MIN] = {"min(", ", ", ")"},    [OP_MAX] = {"max(", ", ", ")"},
    [OP_LESS] = {"(", " < ", ")"},     [OP_LESS_EQUAL] = {"(", " <= ", ")"},
    [OP_EQUAL] = {"(", " == ", ")"},   [OP_NOT_EQUAL] = {"(", " != ", ")"},
    [OP_AND] = {"(", " and ", ")"},    [OP_OR] = {"(", " or ", ")"},
    [OP_EXP] = {"exp(", ")"},          [OP_LOG] = {"log(", ")"},
    [OP_EXPM1] = {"expm1(", ")"},      [OP_LOG1P] = {"log1p(", ")"},
    [OP_POW] = {"(", "^", ")"},        [OP_WHERE] = {"where(", ", ", ", ", ")"},
};

static const char *spell_constant(Arena *arena, double value) {
    char digits[DECIMAL_SIZE];
    const char *size = isinf(value) ? "(1 / 0)" : decimal_write(fabs(value), digits);
    return isnan(value) ? NULL : arena_format(arena, value < 0 ? "(-%s)" : "%s", size);
}

static const char *spell_look_up(Arena *arena, const Table *table, const char *index) {
    const char *list = index && table->size <= MOST_ENTRIES ? "" : NULL;
    for (size_t i = 0; list && i < table->size; i++) {
        const char *entry = spell_constant(arena, table->values[i]);
        list = entry ? arena_format(arena, "%s%s%s", list, i ? ", " : "", entry) : NULL;
    }
    return list ? arena_format(arena, "[%s][min(max(floor(%s), 1), %zu)]", list, index, table->size)
                : NULL;
}

// NULL if it needs more than the sights, or would be very long.
static const char *spell_term(Cutter *cutter, Term term) {
    Graph *graph = cutter->graph;
    if (is_constant(term))
        return spell_constant(graph->arena, term_value(term));
    for (size_t i = 0; i < cutter->sights->count; i++)
        if (same_term(cutter->sights->items[i].term, term))
            return cutter->sights->items[i].text;
    const Node *node = graph_node(graph, term_node(term));
    if (cutter->steps == 0)
        return NULL;
    cutter->steps--;
    if (node->kind == NODE_LOOK_UP)
        return spell_look_up(graph->arena, node->payload.pointer,
                             spell_term(cutter, graph_operand(graph, node, 0)));
    const char *text = node->kind == NODE_OPERATION ? FORMS[node->operation][0] : NULL;
    for (unsigned k = 0; text && k < node->operand_count; k++) {
        const char *operand = spell_term(cutter, graph_operand(graph, node, k));
        text = operand ? arena_format(graph->arena, "%s%s%s", text, operand,
                                      FORMS[node->operation][k + 1])
                       : NULL;
    }
    return text;
}

static bool follows(const Cutter *cutter, Term term) {
    return !is_constant(term) && term_node(term) < cutter->traced &&
           cutter->follows[term_node(term)];
}

static void add_bound(Cutter *cutter, Term bound) {
    for (size_t i = 0; i < cutter->bounds.count; i++)
        if (same_term(cutter->bounds.items[i], bound))
            return;
    if (!is_constant(bound) || isfinite(term_value(bound)))
        PUSH(cutter->graph->arena, cutter->bounds, bound);
}

// What operand k must be for the operation to give `result`. False if that is not plain.
static bool undo(Graph *graph, Operation operation, const Term *x, unsigned k, Term *result) {
    const Term y = *result;
    const Term other = x[k == 0];
    switch (operation) {
    case OP_ADD: *result = term_subtract(graph, y, other); return true;
    case OP_SUBTRACT:
        *result = k ? term_subtract(graph, other, y) : term_add(graph, y, other);
        return true;
    case OP_MULTIPLY: *result = term_divide(graph, y, other); return true;
    case OP_DIVIDE:
        *result = k ? term_divide(graph, other, y) : term_multiply(graph, y, other);
        return true;
    case OP_FMA:
        *result = k == 2 ? term_subtract(graph, y, term_multiply(graph, x[0], x[1]))
                         : term_divide(graph, term_subtract(graph, y, x[2]), other);
        return true;
    case OP_NEGATE: *result = APPLY(graph, OP_NEGATE, y); return true;
    case OP_LOG: *result = APPLY(graph, OP_EXP, y); return true;
    case OP_EXP: *result = APPLY(graph, OP_LOG, y); return true;
    default: return operation == OP_MIN || operation == OP_MAX || operation == OP_WHERE;
    }
}

// Adds the values of x at which the term equals the bound.
static void solve(Cutter *cutter, Term term, Term bound) {
    if (same_term(term, cutter->x)) {
        add_bound(cutter, bound);
        return;
    }
    const Node *node = graph_node(cutter->graph, term_node(term));
    Term x[MAX_OPERANDS] = {0};
    for (unsigned k = 0; k < node->operand_count; k++)
        x[k] = graph_operand(cutter->graph, node, k);
    for (unsigned k = node->operation == OP_WHERE; k < node->operand_count; k++) {
        Term inner = bound;
        if (!follows(cutter, x[k]))
            continue;
        if (cutter->solved++ < MOST_SOLVED && undo(cutter->graph, node->operation, x, k, &inner))
            solve(cutter, x[k], inner);
        else
            cutter->incomplete = true;
    }
}

static void visit(Cutter *cutter, NodeId id) {
    const Node *node = graph_node(cutter->graph, id);
    if (node->kind != NODE_OPERATION)
        return;
    const Operation operation = node->operation;
    const bool orders = operation == OP_LESS || operation == OP_LESS_EQUAL || operation == OP_MIN ||
                        operation == OP_MAX;
    const bool jumps =
        is_test(cutter->graph, node_term(id)) || operation == OP_FLOOR || operation == OP_CEIL;
    for (unsigned k = operation == OP_WHERE; k < node->operand_count; k++) {
        const Term operand = graph_operand(cutter->graph, node, k);
        if (!follows(cutter, operand))
            continue;
        cutter->follows[id] = !jumps;
        if (orders)
            solve(cutter, operand, graph_operand(cutter->graph, node, 1 - k));
    }
}

Thresholds thresholds_of(Graph *graph, Term x, const Sights *sights) {
    Cutter cutter = {.graph = graph,
                     .x = x,
                     .sights = sights,
                     .traced = graph->node_count,
                     .follows = NEW(graph->arena, bool, graph->node_count)};
    cutter.follows[term_node(x)] = true;
    for (NodeId id = term_node(x) + 1; id < cutter.traced; id++)
        visit(&cutter, id);
    Thresholds found = {"", 0, cutter.incomplete};
    for (size_t i = 0; i < cutter.bounds.count; i++) {
        cutter.steps = MOST_STEPS;
        const char *text = spell_term(&cutter, cutter.bounds.items[i]);
        found.incomplete |= !text;
        if (text)
            found.text =
                arena_format(graph->arena, "%s%s%s", found.text, found.count++ ? ", " : "", text);
    }
    return found;
}
