// Gives each uniform a dimension of the Sobol or Latin points. The best Sobol dimensions are the
// first, so they go to the uniforms of lowest rank: a bridge's end, then its middle, and so on.
#include "engine/methods/study.h"
#include "kernels/kernels.h"

#include <stdlib.h>

// Until the dimensions are numbered, the node holds its address.
Term point_uniform(Study *study, uint64_t address, uint64_t rank) {
    Graph *graph = study->tracer->graph;
    const size_t before = graph->node_count;
    const Term u = graph_intern(graph, (Node){.kind = NODE_POINT, .payload.number = address});
    if (term_node(u) >= before)
        PUSH(study->arena, study->points, (PointUse){term_node(u), rank});
    return u;
}

static int compare_uses(const void *left, const void *right) {
    const PointUse *a = left;
    const PointUse *b = right;
    return a->rank != b->rank ? (a->rank > b->rank) - (a->rank < b->rank)
                              : (a->node > b->node) - (a->node < b->node);
}

static void note_points(Study *study, bool latin, uint64_t size) {
    const size_t count = study->points.count;
    const size_t dimensions = latin || count < SOBOL_DIMENSIONS ? count : SOBOL_DIMENSIONS;
    const char *note =
        arena_format(study->arena, "%s in %zu dimension%s, randomized %zu times%s.%s",
                     latin ? "Latin hypercubes" : "Sobol points", dimensions,
                     dimensions == 1 ? "" : "s", study->design.group_count,
                     study->tracer->graph->loops.count > 1 || count > dimensions ||
                             dimensions == SOBOL_DIMENSIONS
                         ? "; further draws, and those in loops of random length, are pseudo-random"
                         : "",
                     !latin && (size & (size - 1)) && study->job->replications < MAX_COUNT
                         ? " They do best when each randomization has a power of two of them."
                         : "");
    PUSH(study->arena, study->notes, note);
}

void number_dimensions(Study *study) {
    const Design *design = &study->design;
    if (design->groups != GROUPS_RANDOMIZATIONS)
        return;
    const bool latin = study->job->sampling.points == POINTS_LATIN;
    const uint64_t size = design->units / design->group_count;
    if (study->points.count)
        qsort(study->points.items, study->points.count, sizeof(PointUse), compare_uses);
    Point *points = NEW(study->arena, Point, study->points.count);
    for (size_t i = 0; i < study->points.count; i++) {
        Node *node = graph_node(study->tracer->graph, study->points.items[i].node);
        points[i] = (Point){latin, (uint32_t)i, design->group_count, size};
        if (latin || i < SOBOL_DIMENSIONS)
            node->payload.pointer = &points[i];
        else
            node->kind = NODE_UNIFORM;
    }
    number_foreign_dimensions(
        study, (Point){latin, (uint32_t)study->points.count, design->group_count, size});
    if (!study->foreign_calls.count)
        note_points(study, latin, size);
}

Term cycle_of(Study *study, const double *values, size_t count, unsigned run_bits) {
    const Cycle *cycle =
        arena_copy(study->arena, &(Cycle){{count, values}, run_bits}, 1, sizeof(Cycle));
    return graph_intern(study->tracer->graph, (Node){.kind = NODE_CYCLE, .payload.pointer = cycle});
}
