// A row often depends on many unknowns through a few linear predictors. It is then differentiated
// in those, and the chain rule adds one product for each entry.
#include "engine/fit/objective/slopes.h"

#include "engine/fit/objective/recast.h"
#include "engine/graph/dependence.h"
#include "engine/graph/sums.h"

typedef enum { FORM_FREE, FORM_ONE, FORM_MANY, FORM_CURVED } Form; // the middle two are affine

static Form form_of(const Form *forms, Term term) {
    return is_constant(term) ? FORM_FREE : forms[term_node(term)];
}

static Form form_of_sum(Form a, Form b) {
    return a == FORM_ONE && b == FORM_ONE ? FORM_MANY : a > b ? a : b;
}

static Form form_of_product(Form a, Form b) {
    return a == FORM_FREE ? b : b == FORM_FREE ? a : FORM_CURVED;
}

static Form form_of_node(const Node *node, const Form *forms, bool moves) {
    Form x[MAX_OPERANDS] = {FORM_FREE};
    for (unsigned k = 0; k < node->operand_count; k++)
        x[k] = form_of(forms, node->operands[k]);
    if (!moves || node->kind != NODE_OPERATION)
        return !moves ? FORM_FREE : node->kind == NODE_IMPORT ? x[0] : FORM_CURVED;
    switch (node->operation) {
    case OP_NEGATE:
    case OP_ADD:
    case OP_SUBTRACT: return form_of_sum(x[0], x[1]);
    case OP_MULTIPLY:
    case OP_FMA: return form_of_sum(form_of_product(x[0], x[1]), x[2]);
    case OP_DIVIDE: return x[1] == FORM_FREE ? x[0] : FORM_CURVED;
    default: return FORM_CURVED;
    }
}

// The unknowns, followed by the loop's predictors if it has few.
static Terms variables_of(const Tracing *tracing, size_t n, Term term, const Loop *loop) {
    const Graph *graph = tracing->graph;
    Terms variables = {0};
    for (size_t i = 0; i < n; i++)
        PUSH(graph->arena, variables, tracing->unknowns[i]);
    if (!loop)
        return variables;
    const NodeIdList cone = find_cone(graph, &(Jacobian){&term, tracing->unknowns, 1, n});
    Reach *reaches = NEW(graph->arena, Reach, graph->node_count);
    Form *forms = NEW(graph->arena, Form, graph->node_count);
    for (size_t i = 0; i < n; i++) {
        reaches[term_node(tracing->unknowns[i])].moves = 1;
        forms[term_node(tracing->unknowns[i])] = FORM_ONE;
    }
    spread_reach(graph, &cone, reaches);
    bool *taken = NEW(graph->arena, bool, graph->node_count);
    for (size_t c = 0; c < cone.count; c++) {
        const Node *node = graph_node(graph, cone.items[c]);
        forms[cone.items[c]] = form_of_node(node, forms, reaches[cone.items[c]].moves != 0);
        for (unsigned k = 0; forms[cone.items[c]] == FORM_CURVED && k < node->operand_count; k++) {
            const Term operand = node->operands[k];
            if (form_of(forms, operand) != FORM_MANY || taken[term_node(operand)] ||
                graph_node(graph, term_node(operand))->loop != loop)
                continue;
            taken[term_node(operand)] = true;
            PUSH(graph->arena, variables, operand);
        }
    }
    if (2 * (variables.count - n) > n)
        variables.count = n;
    return variables;
}

typedef struct {
    Graph *graph;
    size_t n, count;    // of the unknowns, and of all the variables
    const Term *slopes; // of each predictor in each unknown
} Chain;

// The derivative in unknown i, from those in all the variables.
static Term in_unknown(const Chain *chain, const Term *partials, size_t i) {
    Term sum = partials[i];
    for (size_t a = chain->n; a < chain->count; a++) {
        const Term slope = chain->slopes[(a - chain->n) * chain->n + i];
        sum = APPLY(chain->graph, OP_CHAIN, partials[a], slope, sum);
    }
    return sum;
}

static Term *derivatives_of(const Tracing *tracing, size_t n, Term term, const Loop *loop,
                            unsigned order) {
    Graph *graph = tracing->graph;
    const Terms variables = variables_of(tracing, n, term, loop);
    const size_t count = variables.count;
    const Chain chain = {
        graph, n, count,
        differentiate(graph, &(Jacobian){variables.items + n, tracing->unknowns, count - n, n})};
    const Term *first = differentiate(graph, &(Jacobian){&term, variables.items, 1, count});
    Term *found = NEW(graph->arena, Term, order == 1 ? n : n * (n + 1) / 2);
    for (size_t i = 0; order == 1 && i < n; i++)
        found[i] = in_unknown(&chain, first, i);
    if (order == 1)
        return found;
    const Term *second = differentiate(graph, &(Jacobian){first, variables.items, count, count});
    Term *mixed = NEW(graph->arena, Term, count);
    for (size_t j = 0; j < n; j++) {
        for (size_t a = 0; a < count; a++)
            mixed[a] = in_unknown(&chain, second + a * count, j);
        for (size_t i = j; i < n; i++)
            found[i * (i + 1) / 2 + j] = in_unknown(&chain, mixed, i);
    }
    return found;
}

void add_derivatives(const Tracing *tracing, size_t n, Term total, unsigned order, Terms *terms) {
    Graph *graph = tracing->graph;
    const size_t first = terms->count;
    const size_t count = order == 1 ? n : n * (n + 1) / 2;
    const Summands summands = summands_of(graph, total);
    const Term *of_rest = derivatives_of(tracing, n, summands.rest, NULL, order);
    for (size_t k = 0; k < count; k++)
        PUSH(graph->arena, *terms, of_rest[k]);
    for (size_t s = 0; s < summands.sums.count; s++) {
        const TurnSum *sum = &summands.sums.items[s];
        Term *of_turn = derivatives_of(tracing, n, sum->term, sum->loop, order);
        sum_turns(graph, sum->loop, of_turn, count);
        for (size_t k = 0; k < count; k++)
            terms->items[first + k] = term_add(graph, terms->items[first + k], of_turn[k]);
    }
}

static size_t size_in(const Tracing *tracing, size_t n, Term term, const Loop *loop) {
    const Terms variables = variables_of(tracing, n, term, loop);
    const Jacobian cut = {&term, variables.items, 1, variables.count};
    return find_cone(tracing->graph, &cut).count * variables.count +
           n * n * (variables.count - n + 1);
}

size_t hessian_size(const Tracing *tracing, size_t n, Term total) {
    const Summands summands = summands_of(tracing->graph, total);
    size_t size = size_in(tracing, n, summands.rest, NULL);
    for (size_t s = 0; s < summands.sums.count; s++)
        size += size_in(tracing, n, summands.sums.items[s].term, summands.sums.items[s].loop);
    return size;
}
