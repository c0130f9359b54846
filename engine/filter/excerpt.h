// Copies part of a model's graph into a small one, and compiles it.
#pragma once

#include "engine/filter/placement.h"
#include "engine/filter/script.h"

typedef struct {
    const Placement *placement;
    Graph *graph;            // the copy, which is used again and again
    uint32_t *homes;         // by node: its setting, or its first column
    Term *copies;            // by node
    uint32_t *stamps, stamp; // a copy counts if its stamp is the current one
    Columns reads;
} Excerpt;

Excerpt excerpt_create(const Placement *placement);
void excerpt_begin(Excerpt *excerpt);

// Nodes come in the graph's order. An operand that has not been added is read from its home.
void excerpt_add(Excerpt *excerpt, NodeId id);

// Gives the number of the first output. An array in memory has one for each element.
size_t excerpt_output(Excerpt *excerpt, Term term);

// NULL if it would do nothing.
const Program *excerpt_compile(Excerpt *excerpt);

// How many columns the term takes.
static inline uint32_t width_of(const Graph *graph, Term term) {
    const uint32_t cells = is_constant(term) ? 0 : graph_node(graph, term_node(term))->cells;
    return cells ? cells : 1;
}
