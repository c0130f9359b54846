// Derivatives are more nodes of the same graph, so they run in the same pass and share its work.
#include "engine/graph/algebra.h"
#include "engine/graph/dependence.h"
#include "engine/graph/partial.h"
#include "engine/graph/sums.h"

// How a sum over the turns of a loop depends on what the loop takes from outside.
typedef struct {
    LIST(Term) sources; // none if the sum must be followed turn by turn
    Term *partials;
} SumRule;

typedef struct {
    Graph *graph;
    const Jacobian *jacobian;
    size_t node_count; // before any derivative was added
    NodeIdList cone;
    Reach *reaches;
    Term *slopes;    // by node: its tangent, or its adjoint
    Carry **carried; // by node of a carry: that of its tangent
    Term *result;
    double lean; // the change of the input after which a tied choice is made; or 0
    bool by_squares;
    Term (*change)(Graph *graph, Term r);
    SumRule **sum_rules; // by node of a result
} Sweep;

static bool moves(const Sweep *sweep, Term term) {
    return !is_constant(term) && sweep->reaches[term_node(term)].moves;
}

static bool is_zero(Term term) {
    return term_value(term) == 0;
}

// sum + slope * partial, where a 0 prevails over the NaN of an arm that was not taken.
static Term chain(Graph *graph, Term slope, Term partial, Term sum) {
    double known = 0;
    if (is_zero(slope) || is_zero(partial))
        return sum;
    const bool safe = (graph_known(graph, slope, &known) && isnormal(known)) ||
                      (graph_known(graph, partial, &known) && isnormal(known));
    return APPLY(graph, safe ? OP_FMA : OP_CHAIN, slope, partial, sum);
}

static Term tangent(const Sweep *sweep, Term term) {
    return is_constant(term) ? constant(0) : sweep->slopes[term_node(term)];
}

static Term tangent_array(const Sweep *sweep, Term array) {
    const Term known = tangent(sweep, array);
    return is_zero(known)
               ? graph_blank(sweep->graph, graph_node(sweep->graph, term_node(array))->cells)
               : known;
}

static Term leaning(const Sweep *sweep, Term term) {
    return chain(sweep->graph, tangent(sweep, term), constant(sweep->lean), term);
}

// The node with its operands leaning, if it is tied. Its value is only for choosing an arm.
static Term leaning_choice(const Sweep *sweep, Term term) {
    const Node *node = is_constant(term) ? NULL : graph_node(sweep->graph, term_node(term));
    if (!node || !node->tied || sweep->lean == 0)
        return term;
    Term x[MAX_OPERANDS] = {0};
    for (unsigned k = 0; k < node->operand_count; k++)
        x[k] = leaning(sweep, graph_operand(sweep->graph, node, k));
    return graph_apply(sweep->graph, node->operation, x);
}

static Term leaning_partial(const Sweep *sweep, NodeId id, unsigned k) {
    Graph *graph = sweep->graph;
    const Node *node = graph_node(graph, id);
    if (node->operation == OP_MULTIPLY && is_test(graph, graph_operand(graph, node, 1 - k)))
        return leaning_choice(sweep, graph_operand(graph, node, 1 - k));
    const Term choice = leaning_choice(sweep, node_term(id));
    return graph_match(graph, choice, node->operation) ? partial_derivative(graph, choice, k)
                                                       : constant(0);
}

static bool is_square(const Node *node) {
    return (node->operation == OP_MULTIPLY || node->operation == OP_FMA) &&
           same_term(node->operands[0], node->operands[1]);
}

// Whether r is a residual at all: a weight of 0, or a choice of 0, leaves its row out.
static Term is_residual(const Sweep *sweep, Term r) {
    Graph *graph = sweep->graph;
    const Node *node = graph_node(graph, term_node(r));
    if (node->kind != NODE_OPERATION)
        return constant(1);
    const Term x[] = {node->operands[0], node->operands[1], node->operands[2]};
    if (node->operation == OP_MULTIPLY && moves(sweep, x[0]) != moves(sweep, x[1]))
        return APPLY(graph, OP_NOT_EQUAL, x[moves(sweep, x[0])], constant(0));
    if (node->operation != OP_WHERE || moves(sweep, x[0]))
        return constant(1);
    return term_where(graph, x[0], constant(!is_zero(x[1])), constant(!is_zero(x[2])));
}

static Term tangent_of_square(const Sweep *sweep, const Node *node) {
    const Term change = sweep->change ? sweep->change(sweep->graph, node->operands[0])
                                      : is_residual(sweep, node->operands[0]);
    return node->operation == OP_FMA
               ? term_add(sweep->graph, change, tangent(sweep, node->operands[2]))
               : change;
}

static Term tangent_of_operation(const Sweep *sweep, NodeId id) {
    Graph *graph = sweep->graph;
    const Node *node = graph_node(graph, id);
    if (node->operation == OP_WHERE) {
        const Term a = tangent(sweep, node->operands[1]);
        const Term b = tangent(sweep, node->operands[2]);
        return same_term(a, b)
                   ? a
                   : term_where(graph, leaning_choice(sweep, graph_operand(graph, node, 0)), a, b);
    }
    if (sweep->by_squares && is_square(node) && moves(sweep, node->operands[0]))
        return tangent_of_square(sweep, node);
    Term sum = constant(0);
    for (unsigned k = node->operand_count; k-- > 0;) {
        const Term slope = tangent(sweep, node->operands[k]);
        if (is_zero(slope))
            continue;
        Term partial = leaning_partial(sweep, id, k);
        if (sweep->by_squares && !sweep->change)
            partial = APPLY(graph, OP_NOT_EQUAL, partial, constant(0));
        sum = chain(graph, slope, partial, sum);
    }
    return sum;
}

static Term tangent_of_state(const Sweep *sweep, const Node *node, Term term) {
    return node->cells ? tangent_array(sweep, term) : tangent(sweep, term);
}

static void add_source(const Sweep *sweep, SumRule *rule, Term term) {
    for (size_t i = 0; i < rule->sources.count; i++)
        if (same_term(rule->sources.items[i], term))
            return;
    PUSH(sweep->graph->arena, rule->sources, term);
}

// False if the turns have arrays in memory or loops, which only a forward sweep can follow.
static bool list_sources(const Sweep *sweep, const Carry *carry, SumRule *rule) {
    const Graph *graph = sweep->graph;
    const NodeList cone = cone_within(graph, carry->loop, carry->next);
    for (size_t i = 0; i < cone.count; i++) {
        const Node *node = graph_node(graph, cone.items[i]);
        if (node->cells || (node->loop != carry->loop && node->kind == NODE_CARRY))
            return false;
        if (node->kind == NODE_IMPORT)
            add_source(sweep, rule, graph_operand(graph, node, 0));
        if (node->kind == NODE_CARRY && node->payload.pointer != carry->loop->counter)
            add_source(sweep, rule, node_term(cone.items[i]));
        for (unsigned k = 0; k < node->operand_count; k++)
            if (!is_constant(node->operands[k]) &&
                graph_node(graph, term_node(node->operands[k]))->known)
                add_source(sweep, rule, node->operands[k]);
    }
    return true;
}

static bool inputs_lie_outside(const Sweep *sweep, const Loop *loop) {
    for (size_t k = 0; k < sweep->jacobian->input_count; k++) {
        const Term input = sweep->jacobian->inputs[k];
        if (!is_constant(input) &&
            loop_encloses(loop, graph_node(sweep->graph, term_node(input))->loop))
            return false;
    }
    return true;
}

// With several inputs, one reverse sweep through a turn serves them all.
static const SumRule *sum_rule(const Sweep *sweep, NodeId result) {
    Graph *graph = sweep->graph;
    if (sweep->sum_rules[result])
        return sweep->sum_rules[result];
    SumRule *rule = sweep->sum_rules[result] = NEW(graph->arena, SumRule, 1);
    const Carry *carry = graph_node(graph, result)->payload.pointer;
    if (sweep->jacobian->input_count < 2 || sweep->by_squares ||
        !inputs_lie_outside(sweep, carry->loop) || !is_turn_sum(graph, carry) ||
        !list_sources(sweep, carry, rule)) {
        rule->sources.count = 0;
        return rule;
    }
    const size_t count = rule->sources.count;
    const Term *of_turn =
        differentiate(graph, &(Jacobian){&carry->next, rule->sources.items, 1, count});
    rule->partials = NEW(graph->arena, Term, count);
    for (size_t k = 0; k < count; k++) {
        Term *source = &rule->sources.items[k];
        const Node *node = graph_node(graph, term_node(*source));
        const Carry *entering = node->loop == carry->loop ? node->payload.pointer : NULL;
        if (entering == carry)
            rule->partials[k] = constant(1);
        else if (!is_zero(of_turn[k]))
            rule->partials[k] = sum_over_turns(graph, carry->loop, of_turn[k]);
        if (entering)
            *source = entering->initial;
    }
    return rule;
}

static Term tangent_of_sum(const Sweep *sweep, const SumRule *rule) {
    Term sum = constant(0);
    for (size_t k = 0; k < rule->sources.count; k++)
        sum = chain(sweep->graph, tangent(sweep, rule->sources.items[k]), rule->partials[k], sum);
    return sum;
}

static Term tangent_of(const Sweep *sweep, NodeId id) {
    Graph *graph = sweep->graph;
    const Node *node = graph_node(graph, id);
    const Carry *carry = node->payload.pointer;
    switch (node->kind) {
    case NODE_OPERATION: return tangent_of_operation(sweep, id);
    case NODE_IMPORT: return tangent(sweep, node->operands[0]);
    case NODE_HELD: return tangent(sweep, node->operands[1]);
    case NODE_LOAD:
        return is_zero(tangent(sweep, node->operands[0]))
                   ? constant(0)
                   : graph_load(graph, tangent(sweep, node->operands[0]),
                                graph_operand(graph, node, 1));
    case NODE_STORE:
        return graph_store(graph, tangent_array(sweep, node->operands[0]),
                           graph_operand(graph, node, 1), tangent(sweep, node->operands[2]),
                           graph_operand(graph, node, 3));
    case NODE_SORT:
        return graph_sort(graph, tangent_array(sweep, node->operands[0]),
                          graph_operand(graph, node, 1));
    case NODE_CARRY:
        sweep->carried[id] =
            graph_add_carry(graph, carry->loop, tangent_of_state(sweep, node, carry->initial));
        sweep->carried[id]->in_blocks = carry->in_blocks;
        return sweep->carried[id]->current;
    case NODE_RESULT: {
        Carry *twin = sweep->carried[term_node(carry->current)];
        if (!twin)
            return constant(0);
        if (sum_rule(sweep, id)->sources.count)
            return tangent_of_sum(sweep, sum_rule(sweep, id));
        graph_finish_carry(graph, twin, tangent_of_state(sweep, node, carry->next));
        return twin->result;
    }
    default: return constant(0);
    }
}

// A carry that only feeds the others has no result, and still needs its next value.
static void finish_carries(const Sweep *sweep) {
    for (size_t i = 0; i < sweep->cone.count; i++) {
        Carry **twin = &sweep->carried[sweep->cone.items[i]];
        const Node *node = graph_node(sweep->graph, sweep->cone.items[i]);
        if (*twin)
            graph_finish_carry(
                sweep->graph, *twin,
                tangent_of_state(sweep, node, ((const Carry *)node->payload.pointer)->next));
        *twin = NULL;
    }
}

static void mark_moved(const Sweep *sweep, size_t first, size_t end) {
    memset(sweep->reaches, 0, sweep->node_count * sizeof(Reach));
    for (size_t k = first; k < end; k++)
        if (!is_constant(sweep->jacobian->inputs[k]))
            sweep->reaches[term_node(sweep->jacobian->inputs[k])].moves = 1;
    spread_reach(sweep->graph, &sweep->cone, sweep->reaches);
}

static void push_forward(const Sweep *sweep) {
    for (size_t i = 0; i < sweep->cone.count; i++)
        if (moves(sweep, node_term(sweep->cone.items[i])))
            sweep->slopes[sweep->cone.items[i]] = tangent_of(sweep, sweep->cone.items[i]);
    finish_carries(sweep);
}

static void run_forward(const Sweep *sweep, size_t input) {
    const Jacobian *jacobian = sweep->jacobian;
    if (is_constant(jacobian->inputs[input]))
        return;
    mark_moved(sweep, input, input + 1);
    memset(sweep->slopes, 0, sweep->node_count * sizeof(Term));
    sweep->slopes[term_node(jacobian->inputs[input])] = constant(1);
    push_forward(sweep);
    for (size_t i = 0; i < jacobian->output_count; i++)
        sweep->result[i * jacobian->input_count + input] = tangent(sweep, jacobian->outputs[i]);
}

static void pull_back(const Sweep *sweep, NodeId id) {
    Graph *graph = sweep->graph;
    const Node *node = graph_node(graph, id);
    const Term adjoint = sweep->slopes[id];
    for (unsigned k = node->kind == NODE_HELD; k < node->operand_count; k++) {
        if (!moves(sweep, node->operands[k]))
            continue;
        Term *sum = &sweep->slopes[term_node(node->operands[k])];
        const Term partial = node->kind == NODE_OPERATION
                                 ? partial_derivative(graph, node_term(id), k)
                                 : constant(1);
        *sum = chain(graph, adjoint, partial, *sum);
    }
}

static void run_in_reverse(const Sweep *sweep, size_t output) {
    const Jacobian *jacobian = sweep->jacobian;
    if (!moves(sweep, jacobian->outputs[output]))
        return;
    memset(sweep->slopes, 0, sweep->node_count * sizeof(Term));
    sweep->slopes[term_node(jacobian->outputs[output])] = constant(1);
    for (size_t i = sweep->cone.count; i-- > 0;) {
        const NodeId id = sweep->cone.items[i];
        if (!is_zero(sweep->slopes[id]) && graph_node(sweep->graph, id)->kind != NODE_LOOK_UP)
            pull_back(sweep, id);
    }
    for (size_t k = 0; k < jacobian->input_count; k++)
        sweep->result[output * jacobian->input_count + k] = tangent(sweep, jacobian->inputs[k]);
}

// A reverse sweep costs about two forward ones, and keeps the values that it will need.
static bool prefers_reverse(const Sweep *sweep) {
    const Jacobian *jacobian = sweep->jacobian;
    size_t outputs = 0;
    for (size_t i = 0; i < jacobian->output_count; i++)
        outputs += moves(sweep, jacobian->outputs[i]);
    for (size_t i = 0; i < sweep->cone.count; i++) {
        const Node *node = graph_node(sweep->graph, sweep->cone.items[i]);
        if (moves(sweep, node_term(sweep->cone.items[i])) && node->kind != NODE_OPERATION &&
            node->kind != NODE_HELD && node->kind != NODE_LOOK_UP && node->kind != NODE_IMPORT)
            return false;
    }
    return jacobian->input_count > 2 * outputs + 1;
}

static Sweep sweep_create(Graph *graph, const Jacobian *jacobian) {
    Arena *arena = graph->arena;
    const size_t count = graph->node_count;
    const Sweep sweep = {.graph = graph,
                         .jacobian = jacobian,
                         .node_count = count,
                         .cone = find_cone(graph, jacobian),
                         .reaches = NEW(arena, Reach, count),
                         .slopes = NEW(arena, Term, count),
                         .carried = NEW(arena, Carry *, count),
                         .sum_rules = NEW(arena, SumRule *, count),
                         .result =
                             NEW(arena, Term, (jacobian->output_count * jacobian->input_count))};
    mark_moved(&sweep, 0, jacobian->input_count);
    return sweep;
}

const Term *differentiate_from_side(Graph *graph, const Jacobian *jacobian, size_t input,
                                    int side) {
    const Jacobian one = {jacobian->outputs, &jacobian->inputs[input], jacobian->output_count, 1};
    Sweep sweep = sweep_create(graph, &one);
    sweep.lean = side * (double)graph_node(graph, term_node(*one.inputs))->play;
    run_forward(&sweep, 0);
    return sweep.result;
}

Term differentiate_by_squares(Graph *graph, const Jacobian *jacobian,
                              Term (*change)(Graph *graph, Term r)) {
    Sweep sweep = sweep_create(graph, jacobian);
    sweep.by_squares = true;
    sweep.change = change;
    push_forward(&sweep);
    return tangent(&sweep, jacobian->outputs[0]);
}

const Term *differentiate(Graph *graph, const Jacobian *jacobian) {
    const Sweep sweep = sweep_create(graph, jacobian);
    if (prefers_reverse(&sweep))
        for (size_t i = 0; i < jacobian->output_count; i++)
            run_in_reverse(&sweep, i);
    else
        for (size_t k = 0; k < jacobian->input_count; k++)
            run_forward(&sweep, k);
    return sweep.result;
}
