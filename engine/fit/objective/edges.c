#include "engine/fit/objective/edges.h"

#include "engine/graph/dependence.h"
#include "engine/tile/program.h"

enum { MOST_STEPS = 4096 };

// The scan's distances, in usual sizes. It can miss a pair of edges within one stride.
static const double NEAREST = 1e-4, FARTHEST = 1e9, STRIDE = 1.02;

// What a node depends on: one of these, or else one unknown, from 1. Draws and loops are more.
static const size_t ON_NOTHING = 0, ON_SEVERAL = SIZE_MAX - 1, ON_MORE = SIZE_MAX;

struct Edges {
    size_t unknowns, steps;
    Machine *machine;
    double *settings, *outputs, *at_start;
};

static size_t source_of(const Node *node, const size_t *sources) {
    if (node->kind != NODE_OPERATION && node->kind != NODE_LOOK_UP)
        return ON_MORE;
    size_t source = ON_NOTHING;
    for (unsigned k = 0; k < node->operand_count; k++) {
        const Term operand = node->operands[k];
        const size_t other = is_constant(operand) ? ON_NOTHING : sources[term_node(operand)];
        if (other == ON_MORE)
            return ON_MORE;
        if (other != ON_NOTHING)
            source = source == ON_NOTHING || source == other ? other : ON_SEVERAL;
    }
    return source;
}

static Terms find_steps(const Tracing *tracing, size_t unknowns, EdgeKind kind) {
    Graph *graph = tracing->graph;
    Terms outputs = {0}, steps = {0};
    PUSH(graph->arena, outputs, tracing->values.items[0]);
    for (size_t k = 0; k < tracing->columns.count; k++)
        PUSH(graph->arena, outputs, tracing->columns.items[k]);
    const NodeIdList cone =
        find_sources(graph, &(Jacobian){outputs.items, tracing->unknowns, outputs.count, unknowns});
    size_t *sources = NEW(graph->arena, size_t, graph->node_count);
    for (NodeId id = 0; id < graph->node_count; id++)
        sources[id] = ON_MORE;
    for (size_t i = 0; i < unknowns; i++)
        sources[term_node(tracing->unknowns[i])] = i + 1;
    for (size_t k = 0; k < cone.count; k++) {
        const NodeId id = cone.items[k];
        const Node *node = graph_node(graph, id);
        sources[id] = node->loop->depth ? ON_MORE : source_of(node, sources);
        const bool wanted = kind == EDGES_JOINT
                                ? sources[id] == ON_SEVERAL
                                : sources[id] != ON_NOTHING && sources[id] <= unknowns;
        if (wanted && node->kind == NODE_OPERATION && is_step(graph, id))
            PUSH(graph->arena, steps, node_term(id));
    }
    return steps;
}

Edges *edges_create(Workshop *workshop, EdgeKind kind) {
    Arena *arena = workshop->arena;
    const size_t unknowns = workshop->problem->request->count;
    const Tracing *tracing = trace_problem(arena, workshop->problem, WANT_OBJECTIVE);
    const Terms steps = find_steps(tracing, unknowns, kind);
    if (!steps.count || steps.count > MOST_STEPS)
        return NULL;
    tracing->graph->optional = false;
    for (size_t k = 0; k < steps.count; k++)
        graph_output(tracing->graph, steps.items[k]);
    const Edges edges = {
        unknowns,
        steps.count,
        workshop_machine(workshop, program_compile(tracing->graph, ORDER_FOR_SPEED)),
        NEW(arena, double, unknowns + 1),
        workshop_tiles(workshop, steps.count * LANE_GROUP),
        NEW(arena, double, steps.count)};
    return arena_copy(arena, &edges, 1, sizeof edges);
}

static void run_steps(const Edges *edges) {
    const Batch batch = {
        .count = 1, .outputs = edges->outputs, .stride = LANE_GROUP, .settings = edges->settings};
    machine_run(edges->machine, &batch, &(Error){0});
}

static bool has_stepped(const Edges *edges, size_t i, double value) {
    edges->settings[i] = value;
    run_steps(edges);
    for (size_t k = 0; k < edges->steps; k++) {
        const double now = edges->outputs[k * LANE_GROUP];
        if (now != edges->at_start[k] && !(isnan(now) && isnan(edges->at_start[k])))
            return true;
    }
    return false;
}

static Edge narrow(const Edges *edges, size_t i, Edge edge) {
    for (;;) {
        const double middle = edge.inside + (edge.outside - edge.inside) / 2;
        if (middle == edge.inside || middle == edge.outside)
            return edge;
        *(has_stepped(edges, i, middle) ? &edge.outside : &edge.inside) = middle;
    }
}

bool edges_find(Edges *edges, const double *point, size_t i, double end, double size, Edge *edge) {
    memcpy(edges->settings, point, edges->unknowns * sizeof *point);
    run_steps(edges);
    for (size_t k = 0; k < edges->steps; k++)
        edges->at_start[k] = edges->outputs[k * LANE_GROUP];
    double inside = point[i];
    double distance = NEAREST;
    while (inside != end && distance < FARTHEST) {
        const double next = end > point[i] ? fmin(point[i] + distance * size, end)
                                           : fmax(point[i] - distance * size, end);
        if (isfinite(next) && has_stepped(edges, i, next)) {
            *edge = narrow(edges, i, (Edge){inside, next});
            return true;
        }
        inside = next;
        distance *= STRIDE;
    }
    return false;
}
