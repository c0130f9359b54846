#include "engine/graph/tabulate.h"

#include "engine/graph/copy.h"
#include "kernels/kernels.h"

#include <stdlib.h>

_Static_assert(SUM_BLOCK % LANE_GROUP == 0, "a block is a tile");

typedef struct {
    const Graph *graph;
    const Loop *loop;
    const Kernels *kernels;
    NodeList cone;
    double *tiles; // one for each node of the cone, which its mark tells
} Tabulation;

bool depends_on_turn_alone(const Graph *graph, const Loop *loop, Term term) {
    if (is_constant(term) || graph_node(graph, term_node(term))->loop != loop)
        return is_constant(term);
    const NodeList cone = cone_within(graph, loop, term);
    for (size_t i = 0; i < cone.count; i++) {
        const Node *node = graph_node(graph, cone.items[i]);
        if (node->kind != NODE_OPERATION && node->kind != NODE_LOOK_UP &&
            node->payload.pointer != loop->counter)
            return false;
        for (unsigned k = 0; k < node->operand_count; k++)
            if (!is_constant(node->operands[k]) &&
                graph_node(graph, term_node(node->operands[k]))->loop != loop)
                return false;
    }
    return true;
}

static void compute_node(const Tabulation *t, const Node *node, size_t first, size_t count) {
    double *out = t->tiles + (size_t)node->mark * SUM_BLOCK;
    const double *in[MAX_OPERANDS] = {0};
    double constants[MAX_OPERANDS] = {0};
    unsigned scalars = 0;
    for (unsigned k = 0; k < node->operand_count; k++) {
        const Term operand = node->operands[k];
        constants[k] = term_value(operand);
        scalars |= (unsigned)is_constant(operand) << k;
        in[k] = is_constant(operand)
                    ? &constants[k]
                    : t->tiles + (size_t)graph_node(t->graph, term_node(operand))->mark * SUM_BLOCK;
    }
    const Table *table = node->payload.pointer;
    if (node->kind == NODE_OPERATION)
        t->kernels->operation[node->operation](out, in, scalars, count);
    else if (node->kind == NODE_LOOK_UP)
        t->kernels->look_up(out, table->values, table->size, in[0], count);
    else
        for (size_t i = 0; i < count; i++)
            out[i] = t->loop->first + (double)(first + i);
}

bool graph_tabulate(const Graph *graph, const Loop *loop, Term term, BlockListener *listen,
                    void *context) {
    if (!depends_on_turn_alone(graph, loop, term))
        return false;
    Tabulation t = {graph, loop, kernels_find("auto"), cone_within(graph, loop, term), NULL};
    const size_t tile_count = t.cone.count ? t.cone.count : 1;
    t.tiles = aligned_alloc(TILE_ALIGNMENT, tile_count * SUM_BLOCK * sizeof(double));
    if (!t.tiles)
        refuse(graph->arena, graph->place, "the model is too large: memory ran out");
    for (size_t i = 0; i < tile_count * SUM_BLOCK; i++)
        t.tiles[i] = is_constant(term) ? term_value(term) : 0;
    for (size_t i = 0; i < t.cone.count; i++)
        graph_node(graph, t.cone.items[i])->mark = (uint32_t)i;
    for (size_t first = 0; first < loop->count; first += SUM_BLOCK) {
        const size_t count = loop->count - first < SUM_BLOCK ? loop->count - first : SUM_BLOCK;
        for (size_t i = 0; i < t.cone.count; i++)
            compute_node(&t, graph_node(graph, t.cone.items[i]), first, count);
        listen(context, first, t.tiles + (tile_count - 1) * SUM_BLOCK, count);
    }
    free(t.tiles);
    return true;
}

static void keep_block(void *all, size_t first, const double *values, size_t count) {
    memcpy((double *)all + first, values, count * sizeof *values);
}

const double *graph_turn_values(const Graph *graph, const Loop *loop, Term term) {
    const Node *node = is_constant(term) ? NULL : graph_node(graph, term_node(term));
    if (node && node->kind == NODE_LOOK_UP && loop->first == 1 &&
        same_term(node->operands[0], loop->counter->current) &&
        ((const Table *)node->payload.pointer)->size >= loop->count)
        return ((const Table *)node->payload.pointer)->values;
    if (!depends_on_turn_alone(graph, loop, term))
        return NULL;
    double *values = NEW(graph->arena, double, loop->count);
    graph_tabulate(graph, loop, term, keep_block, values);
    return values;
}
