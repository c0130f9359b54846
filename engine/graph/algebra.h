// Arithmetic on terms. It simplifies only where no number changes, the sign of a zero aside.
#pragma once

#include "engine/graph/graph.h"

Term graph_apply(Graph *graph, Operation operation, const Term *operands);

// The operation's operands follow it, as in APPLY(graph, OP_ADD, a, b).
#define APPLY(graph, operation, ...)                                                               \
    graph_apply((graph), (operation), (const Term[MAX_OPERANDS]){__VA_ARGS__})

static inline Term term_add(Graph *graph, Term a, Term b) {
    return APPLY(graph, OP_ADD, a, b);
}

static inline Term term_subtract(Graph *graph, Term a, Term b) {
    return APPLY(graph, OP_SUBTRACT, a, b);
}

static inline Term term_multiply(Graph *graph, Term a, Term b) {
    return APPLY(graph, OP_MULTIPLY, a, b);
}

static inline Term term_divide(Graph *graph, Term a, Term b) {
    return APPLY(graph, OP_DIVIDE, a, b);
}

static inline Term term_not(Graph *graph, Term a) {
    return APPLY(graph, OP_EQUAL, a, constant(0));
}

static inline Term term_where(Graph *graph, Term condition, Term a, Term b) {
    return APPLY(graph, OP_WHERE, condition, a, b);
}

// The standard normal cdf. The inverse normal of it is z itself, at no cost.
Term term_normal_cdf(Graph *graph, Term z);

// Whether the term is 1, 0 or NaN by its very operation.
bool is_test(const Graph *graph, Term term);

static inline bool is_comparison(Operation operation) {
    return operation >= OP_LESS && operation <= OP_NOT_EQUAL;
}

// How much the result changes when the operands do by their plays; 0 for a step.
double play_of_result(Operation operation, const double *values, const double *plays);

typedef enum { TRUTH_NEVER, TRUTH_ALWAYS, TRUTH_VARIES } Truth;

// What can be told of a condition before the run, supposing that it is not NaN.
Truth term_truth(const Graph *graph, Term condition);
