#include "engine/graph/sums.h"

#include "engine/graph/algebra.h"

// How a node depends on the carries of a loop. Each is worse than the one before.
typedef enum {
    FREE,    // on none
    SHIFTED, // it is the carry in question, plus something free
    TANGLED,
} Tie;

typedef struct {
    const Graph *graph;
    const Loop *loop;
    const Carry *carry; // or NULL
    NodeList cone;
    Tie *ties; // for the cone, by the nodes' marks
} Analysis;

static bool changes(const Carry *carry) {
    return !same_term(carry->next, carry->current);
}

static Tie tie_of(const Analysis *a, Term term) {
    const Node *node = is_constant(term) ? NULL : graph_node(a->graph, term_node(term));
    return node && loop_encloses(a->loop, node->loop) ? a->ties[node->mark] : FREE;
}

static Tie worse(Tie a, Tie b) {
    return a > b ? a : b;
}

static Tie unless_free(Tie tie) {
    return tie == FREE ? FREE : TANGLED;
}

// Of two ways of arriving at a value.
static Tie either(Tie a, Tie b) {
    return a == b ? a : TANGLED;
}

static Tie tie_of_operation(Operation operation, const Tie *x, Tie all) {
    switch (operation) {
    case OP_ADD: return x[0] == FREE || x[1] == FREE ? all : TANGLED;
    case OP_SUBTRACT: return worse(x[0], unless_free(x[1]));
    case OP_FMA:
    case OP_CHAIN: return worse(x[2], unless_free(worse(x[0], x[1])));
    case OP_WHERE: return worse(either(x[1], x[2]), unless_free(x[0]));
    default: return unless_free(all);
    }
}

static Tie tie_of_node(const Analysis *a, const Node *node) {
    const Carry *carry = node->payload.pointer;
    Tie x[MAX_OPERANDS] = {FREE};
    Tie all = FREE;
    for (unsigned k = 0; k < node->operand_count; k++)
        all = worse(all, x[k] = tie_of(a, node->operands[k]));
    switch (node->kind) {
    case NODE_OPERATION: return tie_of_operation(node->operation, x, all);
    case NODE_IMPORT: return all;
    case NODE_CARRY:
        if (node->loop != a->loop)
            return tie_of(a, carry->initial);
        return carry == a->carry                              ? SHIFTED
               : carry == a->loop->counter || !changes(carry) ? FREE
                                                              : TANGLED;
    case NODE_RESULT: return worse(tie_of(a, carry->current), all);
    case NODE_LOOP: {
        const Loop *inner = node->payload.pointer;
        return unless_free(worse(tie_of(a, inner->entry), tie_of(a, inner->again)));
    }
    default: return unless_free(all);
    }
}

// An inner loop's carry was taken to stay as it starts. Where it does not, it is tangled.
static bool entangle_inner_carries(const Analysis *a) {
    bool found = false;
    for (size_t i = 0; i < a->cone.count; i++) {
        const Node *node = graph_node(a->graph, a->cone.items[i]);
        const Carry *carry = node->payload.pointer;
        if (node->kind == NODE_CARRY && node->loop != a->loop && a->ties[i] != TANGLED &&
            tie_of(a, carry->next) != a->ties[i]) {
            a->ties[i] = TANGLED;
            found = true;
        }
    }
    return found;
}

static Tie analyse(Analysis *a, Term term) {
    a->cone = cone_within(a->graph, a->loop, term);
    a->ties = NEW(a->graph->arena, Tie, a->cone.count);
    for (size_t i = 0; i < a->cone.count; i++)
        graph_node(a->graph, a->cone.items[i])->mark = (uint32_t)i;
    do {
        for (size_t i = 0; i < a->cone.count; i++)
            a->ties[i] = worse(a->ties[i], tie_of_node(a, graph_node(a->graph, a->cone.items[i])));
    } while (entangle_inner_carries(a));
    return tie_of(a, term);
}

bool is_turn_sum(const Graph *graph, const Carry *carry) {
    Analysis analysis = {.graph = graph, .loop = carry->loop, .carry = carry};
    return carry->loop->counter && carry != carry->loop->counter &&
           analyse(&analysis, carry->next) == SHIFTED;
}

bool is_turn_free(const Graph *graph, const Loop *loop, Term term) {
    const Node *node = is_constant(term) ? NULL : graph_node(graph, term_node(term));
    const Loop *inner = node && node->kind == NODE_LOOP ? node->payload.pointer : NULL;
    Analysis analysis = {.graph = graph, .loop = loop};
    if (analyse(&analysis, term) != FREE)
        return false;
    for (size_t i = 0; inner && i < analysis.cone.count; i++)
        if (graph_node(graph, analysis.cone.items[i])->kind >= NODE_CHECK &&
            analysis.ties[i] != FREE)
            return false;
    return true;
}

void start_sums_at_zero(Copier *copier, const Loop *loop) {
    for (size_t i = 0; i < loop->carries.count; i++)
        if (loop->carries.items[i] != loop->counter && changes(loop->carries.items[i]))
            copier_set(copier, loop->carries.items[i]->current, constant(0));
}

Term sum_over_turns(Graph *graph, Loop *loop, Term term) {
    Carry *carry = graph_add_carry(graph, loop, constant(0));
    carry->in_blocks = loop->kind == LOOP_OVER_ROWS;
    graph_finish_carry(graph, carry, term_add(graph, carry->current, term));
    return carry->result;
}

static Term turn_term(Graph *graph, const Carry *carry) {
    Loop *loop = carry->loop;
    Copier *copier = copier_create(graph, loop, graph, loop);
    Analysis analysis = {.graph = graph, .loop = loop, .carry = carry};
    analyse(&analysis, carry->next);
    for (size_t i = 0; i < analysis.cone.count; i++) {
        const NodeId id = analysis.cone.items[i];
        const Node *node = graph_node(graph, id);
        if (analysis.ties[i] == FREE && node->loop == loop && node->kind != NODE_LOOP)
            copier_set(copier, node_term(id), node_term(id));
    }
    start_sums_at_zero(copier, loop);
    return copy_term(copier, carry->next);
}

typedef struct {
    Term term;
    double factor;
} Part;

typedef LIST(Part) Parts;

static void add_sum(Graph *graph, Summands *summands, const Carry *carry, double factor) {
    const Term term = term_multiply(graph, turn_term(graph, carry), constant(factor));
    for (size_t i = 0; i < summands->sums.count; i++) {
        TurnSum *sum = &summands->sums.items[i];
        if (sum->loop == carry->loop) {
            sum->term = term_add(graph, sum->term, term);
            return;
        }
    }
    PUSH(graph->arena, summands->sums, (TurnSum){carry->loop, term});
}

// False if the part is not made of others.
static bool take_apart(Graph *graph, Part part, Parts *parts, Summands *summands) {
    const Node *node = graph_node(graph, term_node(part.term));
    const Term *x = node->operands;
    const Carry *carry = node->payload.pointer;
    const bool subtracts = graph_match(graph, part.term, OP_SUBTRACT) != NULL;
    if (subtracts || graph_match(graph, part.term, OP_ADD)) {
        PUSH(graph->arena, *parts, (Part){x[0], part.factor});
        PUSH(graph->arena, *parts, (Part){x[1], subtracts ? -part.factor : part.factor});
    } else if (graph_match(graph, part.term, OP_NEGATE)) {
        PUSH(graph->arena, *parts, (Part){x[0], -part.factor});
    } else if (graph_match(graph, part.term, OP_DIVIDE) && is_constant(x[1])) {
        PUSH(graph->arena, *parts, (Part){x[0], part.factor / term_value(x[1])});
    } else if (graph_match(graph, part.term, OP_MULTIPLY) &&
               is_constant(x[0]) != is_constant(x[1])) {
        const unsigned k = is_constant(x[0]);
        PUSH(graph->arena, *parts, (Part){x[k], part.factor * term_value(x[1 - k])});
    } else if (node->kind == NODE_RESULT && term_value(carry->loop->entry) == 1 &&
               is_turn_sum(graph, carry)) {
        PUSH(graph->arena, *parts, (Part){carry->initial, part.factor});
        add_sum(graph, summands, carry, part.factor);
    } else {
        return false;
    }
    return true;
}

Summands summands_of(Graph *graph, Term total) {
    enum { MOST_PARTS = 100000 }; // what is shared is met once for each way to it
    Summands summands = {0};
    Parts parts = {0};
    PUSH(graph->arena, parts, (Part){total, 1});
    for (size_t taken = 0; parts.count; taken++) {
        const Part part = parts.items[--parts.count];
        if (is_constant(part.term) || taken > MOST_PARTS ||
            !take_apart(graph, part, &parts, &summands))
            summands.rest = term_add(graph, summands.rest,
                                     term_multiply(graph, part.term, constant(part.factor)));
    }
    if (!summands.sums.count)
        summands.rest = total;
    return summands;
}
