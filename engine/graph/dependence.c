// Which inputs move each node, and which do so in jumps. A jump is a step of a comparison, a
// rounding, an index or a loop's length, unless both sides of the step can be shown to meet.
#include "engine/graph/dependence.h"

#include "engine/base/hash.h"
#include "engine/graph/algebra.h"
#include "engine/graph/atoms.h"
#include "engine/graph/poles.h"

enum { MOST_EXPANDED = 200, TRIALS = 3 };

// Evaluates plain arithmetic at arbitrary values of all else, with the two sides of a comparison
// made equal. What is more than arithmetic stays unknown, so two terms never agree by accident.
typedef struct {
    const Graph *graph;
    Term newer, older; // the first takes the value of the second
    uint64_t trial;
    size_t budget;
} Boundary;

static bool is_arithmetic(const Node *node) {
    return node->kind == NODE_OPERATION && node->operation <= OP_FMA;
}

static double value_on(Boundary *boundary, Term term) {
    double known = 0;
    if (graph_known(boundary->graph, term, &known))
        return known;
    if (same_term(term, boundary->newer))
        return value_on(boundary, boundary->older);
    const Node *node = graph_node(boundary->graph, term_node(term));
    if (!is_arithmetic(node) || term_node(term) < term_node(boundary->newer))
        return 0.5 + (double)(hash_pair(boundary->trial, term.bits) >> 11U) * 0x1p-53;
    if (!boundary->budget)
        return NAN;
    boundary->budget--;
    double operands[MAX_OPERANDS] = {0};
    for (unsigned k = 0; k < node->operand_count; k++)
        operands[k] = value_on(boundary, graph_operand(boundary->graph, node, k));
    return operation_apply(node->operation, operands);
}

static bool is_random(const Graph *graph, Term term) {
    return !graph_known(graph, term, &(double){0});
}

// Whether x and y are equal wherever the comparison changes its answer.
static bool meet_at(const Graph *graph, const Node *comparison, Term x, Term y) {
    const Term a = graph_operand(graph, comparison, 0);
    const Term b = graph_operand(graph, comparison, 1);
    const bool b_is_newer = is_random(graph, b) && (!is_random(graph, a) || b.bits > a.bits);
    Boundary boundary = {graph, b_is_newer ? b : a, b_is_newer ? a : b, 0, MOST_EXPANDED};
    if (!is_random(graph, boundary.newer) || same_term(a, b))
        return false;
    for (; boundary.trial < TRIALS; boundary.trial++) {
        const double left = value_on(&boundary, x);
        const double right = value_on(&boundary, y);
        if (!(fabs(left - right) <= 1e-13 * fmin(fabs(left), fabs(right))))
            return false;
    }
    return true;
}

static Reach reach_of(const Reach *reaches, Term term) {
    return is_constant(term) ? (Reach){0} : reaches[term_node(term)];
}

static Reach join(Reach a, Reach b) {
    return (Reach){a.moves | b.moves, a.jumps | b.jumps, a.kinks | b.kinks};
}

static Reach step(Reach reach) {
    return (Reach){reach.moves, reach.moves, reach.kinks};
}

// What a condition adds to a choice between x and y.
static Reach reach_of_choice(const Graph *graph, const Reach *reaches, Term condition, Term x,
                             Term y) {
    const Reach reach = reach_of(reaches, condition);
    const Node *less = graph_match(graph, condition, OP_LESS);
    const Node *comparison = less ? less : graph_match(graph, condition, OP_LESS_EQUAL);
    if (!reach.moves || !comparison || !meet_at(graph, comparison, x, y))
        return step(reach);
    const Reach sides = join(reach_of(reaches, comparison->operands[0]),
                             reach_of(reaches, comparison->operands[1]));
    return join(sides, (Reach){.kinks = reach.kinks});
}

bool is_step(const Graph *graph, NodeId id) {
    const Operation operation = graph_node(graph, id)->operation;
    return is_test(graph, node_term(id)) || operation == OP_FLOOR || operation == OP_CEIL ||
           operation == OP_POISSON_INVERT || operation == OP_BINOMIAL_INVERT ||
           operation == OP_NEGATIVE_BINOMIAL_INVERT;
}

static Reach reach_of_operation(const Graph *graph, const Reach *reaches, NodeId id) {
    const Node *node = graph_node(graph, id);
    Term x[MAX_OPERANDS] = {0};
    Reach all = {0};
    for (unsigned k = 0; k < node->operand_count; k++) {
        x[k] = graph_operand(graph, node, k);
        all = join(all, reach_of(reaches, x[k]));
    }
    const bool unreachable = isinf(term_value(x[0])) || isinf(term_value(x[1])); // as in x < inf
    all.kinks |= node->tied && !unreachable ? all.moves : 0;
    if (is_step(graph, id) && (node->negligible || unreachable) && !node->abrupt)
        return (Reach){all.jumps, all.jumps, all.kinks};
    if (is_step(graph, id) || node->abrupt)
        return step(all);
    if (node->operation == OP_WHERE)
        return join(reach_of_choice(graph, reaches, x[0], x[1], x[2]),
                    join(reach_of(reaches, x[1]), reach_of(reaches, x[2])));
    for (unsigned k = 0; node->operation == OP_MULTIPLY && k < 2; k++)
        if (is_test(graph, x[k]))
            return join(reach_of_choice(graph, reaches, x[k], x[1 - k], constant(0)),
                        reach_of(reaches, x[1 - k]));
    return all;
}

static Reach reach_of_node(const Graph *graph, const Reach *reaches, NodeId id) {
    const Node *node = graph_node(graph, id);
    const Carry *carry = node->payload.pointer;
    Reach of[MAX_OPERANDS] = {{0}};
    for (unsigned k = 0; k < node->operand_count; k++)
        of[k] = reach_of(reaches, node->operands[k]);
    switch (node->kind) {
    case NODE_OPERATION: return reach_of_operation(graph, reaches, id);
    case NODE_IMPORT: return of[0];
    case NODE_HELD: return of[1];
    case NODE_SORT: // the keys are the values, or those of which the values are derivatives
        return same_term(node->operands[0], node->operands[1]) ? of[0] : join(of[0], step(of[1]));
    case NODE_ROW_UNIFORM:
    case NODE_LOOK_UP: return step(of[0]);
    case NODE_LOAD: return join(of[0], step(of[1]));
    case NODE_STORE: return join(join(of[0], of[2]), step(join(of[1], of[3])));
    case NODE_CARRY: return join(reach_of(reaches, carry->initial), reach_of(reaches, carry->next));
    case NODE_RESULT:
        return join(reach_of(reaches, carry->current),
                    step(join(reach_of(reaches, carry->loop->entry),
                              reach_of(reaches, carry->loop->again))));
    default: return (Reach){0};
    }
}

typedef struct {
    const Graph *graph;
    bool values; // follows the values that are held, and not only their guides
    bool *seen;
    NodeIdList pending;
} Search;

static void visit(Search *search, Term term) {
    if (is_constant(term) || search->seen[term_node(term)])
        return;
    search->seen[term_node(term)] = true;
    PUSH(search->graph->arena, search->pending, term_node(term));
}

unsigned node_sources(const Node *node, Term sources[MAX_OPERANDS]) {
    const Carry *carry = node->payload.pointer;
    unsigned count = 0;
    if (node->kind == NODE_CARRY) {
        sources[count++] = carry->initial;
        sources[count++] = carry->next;
    } else if (node->kind == NODE_RESULT) {
        sources[count++] = carry->current;
        sources[count++] = carry->loop->entry;
        sources[count++] = carry->loop->again;
    } else {
        for (unsigned k = node->kind == NODE_HELD; k < node->operand_count; k++)
            sources[count++] = node->operands[k];
    }
    return count;
}

static void visit_sources(Search *search, const Node *node) {
    Term sources[MAX_OPERANDS];
    const unsigned count = node_sources(node, sources);
    for (unsigned k = 0; k < count; k++)
        visit(search, sources[k]);
    if (search->values && node->kind == NODE_HELD)
        visit(search, node->operands[0]);
}

static NodeIdList search_back(const Graph *graph, const Jacobian *jacobian, bool values) {
    Search search = {graph, values, NEW(graph->arena, bool, graph->node_count), {0}};
    for (size_t i = 0; i < jacobian->input_count; i++)
        if (!is_constant(jacobian->inputs[i]))
            search.seen[term_node(jacobian->inputs[i])] = true;
    for (size_t i = 0; i < jacobian->output_count; i++)
        visit(&search, jacobian->outputs[i]);
    while (search.pending.count)
        visit_sources(&search, graph_node(graph, search.pending.items[--search.pending.count]));
    for (size_t i = 0; i < jacobian->input_count; i++)
        if (!is_constant(jacobian->inputs[i]))
            search.seen[term_node(jacobian->inputs[i])] = false;
    for (NodeId id = 0; id < graph->node_count; id++)
        if (search.seen[id])
            PUSH(graph->arena, search.pending, id);
    return search.pending;
}

NodeIdList find_cone(const Graph *graph, const Jacobian *jacobian) {
    return search_back(graph, jacobian, false);
}

NodeIdList find_sources(const Graph *graph, const Jacobian *jacobian) {
    return search_back(graph, jacobian, true);
}

// Loops make it circular, so it is repeated until nothing more is reached.
void spread_reach(const Graph *graph, const NodeIdList *cone, Reach *reaches) {
    for (bool changed = true; changed;) {
        bool loops = false;
        changed = false;
        for (size_t i = 0; i < cone->count; i++) {
            const NodeId id = cone->items[i];
            const Reach found = join(reaches[id], reach_of_node(graph, reaches, id));
            changed |= memcmp(&found, &reaches[id], sizeof found) != 0;
            loops |= graph_node(graph, id)->kind == NODE_CARRY;
            reaches[id] = found;
        }
        changed &= loops;
    }
}

const Dependence *find_dependence(const Graph *graph, const Jacobian *jacobian) {
    const size_t inputs = jacobian->input_count;
    Dependence *found = NEW(graph->arena, Dependence, (jacobian->output_count * inputs));
    const NodeIdList cone = find_cone(graph, jacobian);
    atoms_mark(atoms_survey(graph, jacobian), &cone);
    mark_poles(graph, &cone);
    Reach *reaches = NEW(graph->arena, Reach, graph->node_count);
    for (size_t first = 0; first < inputs; first += 64) {
        const size_t count = inputs - first < 64 ? inputs - first : 64;
        memset(reaches, 0, graph->node_count * sizeof *reaches);
        for (size_t k = 0; k < count; k++)
            if (!is_constant(jacobian->inputs[first + k]))
                reaches[term_node(jacobian->inputs[first + k])].moves |= UINT64_C(1) << k;
        spread_reach(graph, &cone, reaches);
        for (size_t i = 0; i < jacobian->output_count; i++) {
            const Reach reach = reach_of(reaches, jacobian->outputs[i]);
            for (size_t k = 0; k < count; k++)
                found[i * inputs + first + k] = (Dependence){
                    reach.moves >> k & 1U, reach.jumps >> k & 1U, reach.kinks >> k & 1U};
        }
    }
    return found;
}
