#include "engine/graph/formula.h"

#include "engine/graph/partial.h"

#include <stdlib.h>

// Operands and partial derivatives are constants, or else the numbers of steps, boxed as nodes.
typedef struct FormulaStep {
    NodeId id;
    Node node;
    Term partials[MAX_OPERANDS];
} Step;

typedef struct {
    Graph *graph;
    Formula *formula;
} Builder;

static void add_step(Builder *builder, Term term) {
    if (is_constant(term))
        return;
    const NodeId id = term_node(term);
    Node *node = graph_node(builder->graph, id);
    const Formula *formula = builder->formula;
    if (node->mark < formula->steps.count && formula->steps.items[node->mark].id == id)
        return;
    node->mark = (uint32_t)formula->steps.count;
    PUSH(builder->graph->arena, builder->formula->steps, (Step){.id = id, .node = *node});
}

static void add_operands(Builder *builder, size_t from) {
    for (size_t i = from; i < builder->formula->steps.count; i++)
        for (unsigned k = 0; k < builder->formula->steps.items[i].node.operand_count; k++)
            add_step(builder, builder->formula->steps.items[i].node.operands[k]);
}

static void add_partials(Builder *builder) {
    const size_t count = builder->formula->steps.count;
    for (size_t i = 0; i < count; i++) {
        const Step step = builder->formula->steps.items[i];
        for (unsigned k = 0; step.node.kind == NODE_OPERATION && k < step.node.operand_count; k++) {
            if (is_constant(step.node.operands[k]))
                continue;
            const Term partial = partial_derivative(builder->graph, node_term(step.id), k);
            builder->formula->steps.items[i].partials[k] = partial;
            add_step(builder, partial);
        }
    }
    add_operands(builder, count);
}

// Inputs come first, by their numbers, and then the operations, oldest first.
static int compare_steps(const void *left, const void *right) {
    const Step *a = left;
    const Step *b = right;
    const bool input = a->node.kind == NODE_INPUT;
    if (input != (b->node.kind == NODE_INPUT))
        return input ? -1 : 1;
    const uint64_t x = input ? a->node.payload.number : a->id;
    const uint64_t y = input ? b->node.payload.number : b->id;
    return (x > y) - (x < y);
}

static Term renumber(const Builder *builder, Term term) {
    if (is_constant(term))
        return term;
    const Step wanted = {.id = term_node(term),
                         .node = *graph_node(builder->graph, term_node(term))};
    const Step *steps = builder->formula->steps.items;
    const Step *found =
        bsearch(&wanted, steps, builder->formula->steps.count, sizeof *steps, compare_steps);
    return node_term((NodeId)(found - steps));
}

const Formula *formula_create(Graph *graph, Term term) {
    Builder builder = {.graph = graph, .formula = NEW(graph->arena, Formula, 1)};
    Formula *formula = builder.formula;
    add_step(&builder, term);
    add_operands(&builder, 0);
    add_partials(&builder);
    if (formula->steps.count)
        qsort(formula->steps.items, formula->steps.count, sizeof(Step), compare_steps);
    for (size_t i = 0; i < formula->steps.count; i++) {
        Step *step = &formula->steps.items[i];
        if (step->node.kind == NODE_INPUT)
            PUSH(graph->arena, formula->inputs, (size_t)step->node.payload.number);
        else if (step->node.kind != NODE_OPERATION)
            return NULL;
        for (unsigned k = 0; k < step->node.operand_count; k++) {
            step->node.operands[k] = renumber(&builder, step->node.operands[k]);
            step->partials[k] = renumber(&builder, step->partials[k]);
        }
    }
    formula->result = renumber(&builder, term);
    return formula;
}

static double read_term(Term term, const double *values) {
    return is_constant(term) ? term_value(term) : values[term_node(term)];
}

// An arm that was not chosen has no weight, so a NaN in it goes no further.
static void pull_back(const Formula *formula, const double *values, double *adjoints) {
    if (!is_constant(formula->result))
        adjoints[term_node(formula->result)] = 1;
    for (size_t i = formula->steps.count; i-- > formula->inputs.count;) {
        const Step *step = &formula->steps.items[i];
        for (unsigned k = 0; adjoints[i] != 0 && k < step->node.operand_count; k++)
            if (!is_constant(step->node.operands[k]))
                adjoints[term_node(step->node.operands[k])] +=
                    adjoints[i] * read_term(step->partials[k], values);
    }
}

double formula_evaluate(const Formula *formula, const double *inputs, double *gradient) {
    const size_t count = formula->steps.count;
    double *values = calloc(2 * count + 1, sizeof *values);
    if (!values)
        return NAN;
    for (size_t i = 0; i < count; i++) {
        const Node *node = &formula->steps.items[i].node;
        double operands[MAX_OPERANDS] = {0};
        for (unsigned k = 0; k < node->operand_count; k++)
            operands[k] = read_term(node->operands[k], values);
        values[i] =
            node->kind == NODE_INPUT ? inputs[i] : operation_apply(node->operation, operands);
    }
    pull_back(formula, values, values + count);
    for (size_t i = 0; i < formula->inputs.count; i++)
        gradient[i] = values[count + i];
    const double result = read_term(formula->result, values);
    free(values);
    return result;
}
