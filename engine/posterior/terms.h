// A log density as a list of summands, and what each of them depends on.
#pragma once

#include "engine/trace/value.h"

typedef struct {
    Term term;
    size_t statement; // of the model, from 0
} Summand;

typedef LIST(Summand) Summands;

void split_sum(Graph *graph, Summand sum, Summands *into);
Term add_up(Graph *graph, const Summands *summands);

// One sum for each of so many statements.
Term *add_up_by_statement(Graph *graph, const Summands *summands, size_t statements);

// 1 where the test is 1, and 0 where it is 0 or NaN.
Term term_holds(Graph *graph, Term test);
Term term_is_finite(Graph *graph, Term x); // a test, so NaN for a NaN

// Which of several sources a node comes from, counted from 1.
typedef uint32_t Owner;
#define NO_OWNER 0U
#define SEVERAL_OWNERS UINT32_MAX

// Given the owners of some nodes, fills in those of all that depend on them.
void spread_owners(const Graph *graph, Owner *owners);

static inline Owner owner_of(const Owner *owners, Term term) {
    return is_constant(term) ? NO_OWNER : owners[term_node(term)];
}

typedef LIST(size_t) Numbers;

// Finds the inputs of one term after another, at the cost of each term's own ancestry.
typedef struct {
    const Graph *graph;
    uint32_t *visits; // by node: the last search to reach it
    uint32_t search;
    Terms pending;
} Ancestry;

Ancestry ancestry_create(const Graph *graph);
Numbers inputs_of(Ancestry *ancestry, Term term);

// By node: whether any of the summands depends on it.
const bool *nodes_behind(Graph *graph, const Summands *summands);
