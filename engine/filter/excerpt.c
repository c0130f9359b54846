#include "engine/filter/excerpt.h"

#include "engine/filter/shortcuts.h"

Excerpt excerpt_create(const Placement *placement) {
    const Graph *whole = placement->flow.graph;
    Excerpt excerpt = {placement, graph_create(whole->arena),
                       NEW(whole->arena, uint32_t, whole->node_count),
                       NEW(whole->arena, Term, whole->node_count),
                       .stamps = NEW(whole->arena, uint32_t, whole->node_count)};
    excerpt.graph->place = whole->place;
    return excerpt;
}

void excerpt_begin(Excerpt *excerpt) {
    graph_clear(excerpt->graph);
    excerpt->stamp++;
    excerpt->reads = (Columns){0};
}

static const Node *original(const Excerpt *excerpt, NodeId id) {
    return graph_node(excerpt->placement->flow.graph, id);
}

static Term remember(Excerpt *excerpt, NodeId id, Term copy) {
    excerpt->stamps[id] = excerpt->stamp;
    return excerpt->copies[id] = copy;
}

static Term read_column(Excerpt *excerpt, uint32_t column) {
    PUSH(excerpt->graph->arena, excerpt->reads, column);
    return graph_input(excerpt->graph, excerpt->reads.count - 1);
}

static Term fetch(Excerpt *excerpt, NodeId id) {
    Graph *graph = excerpt->graph;
    const uint32_t home = excerpt->homes[id];
    const uint32_t cells = original(excerpt, id)->cells;
    if (!excerpt->placement->roles[id].wide)
        return graph_setting(graph, home);
    if (!cells)
        return read_column(excerpt, home);
    Term array = graph_blank(graph, cells);
    for (uint32_t i = 0; i < cells; i++)
        array =
            graph_store(graph, array, constant(i + 1), read_column(excerpt, home + i), constant(1));
    return array;
}

static Term copy_of(Excerpt *excerpt, Term term) {
    if (is_constant(term))
        return term;
    const NodeId id = term_node(term);
    return excerpt->stamps[id] == excerpt->stamp ? excerpt->copies[id]
                                                 : remember(excerpt, id, fetch(excerpt, id));
}

static Carry *copy_of_carry(Excerpt *excerpt, const Carry *carry) {
    const Term current = copy_of(excerpt, carry->current);
    return (Carry *)graph_node(excerpt->graph, term_node(current))->payload.pointer;
}

static void add_loop(Excerpt *excerpt, const Loop *loop) {
    const Flow *flow = &excerpt->placement->flow;
    const NodeIds *members = &flow->members[loop->number];
    graph_open_loop(excerpt->graph, copy_of(excerpt, loop->entry), loop->turns);
    for (size_t i = 0; i < members->count; i++)
        excerpt_add(excerpt, members->items[i]);
    for (size_t i = 0; i < loop->carries.count; i++) {
        const Carry *carry = loop->carries.items[i];
        if (flow->uses[term_node(carry->current)])
            copy_of_carry(excerpt, carry)->next = copy_of(excerpt, carry->next);
    }
    Loop *copy = excerpt->graph->current;
    if (loop->counter && flow->uses[term_node(loop->counter->current)]) {
        copy->counter = copy_of_carry(excerpt, loop->counter);
        copy->first = loop->first;
        copy->count = loop->count;
    }
    graph_close_loop(excerpt->graph, copy_of(excerpt, loop->again));
}

void excerpt_add(Excerpt *excerpt, NodeId id) {
    Graph *graph = excerpt->graph;
    Node node = *original(excerpt, id);
    const Carry *carry = node.payload.pointer;
    for (unsigned k = 0; node.kind != NODE_RESULT && k < node.operand_count; k++)
        node.operands[k] = copy_of(excerpt, node.operands[k]);
    node.loop = graph->current;
    node.stage = 0;
    switch (node.kind) {
    case NODE_LOOP: add_loop(excerpt, node.payload.pointer); break;
    case NODE_OPERATION: remember(excerpt, id, intern_cheaply(graph, &node)); break;
    case NODE_IMPORT: remember(excerpt, id, node.operands[0]); break;
    case NODE_RESULT: remember(excerpt, id, copy_of_carry(excerpt, carry)->result); break;
    case NODE_CARRY:
        remember(excerpt, id, graph_carry(graph, copy_of(excerpt, carry->initial))->current);
        break;
    case NODE_CHECK:
        graph_check(graph, *(const Check *)node.payload.pointer, node.operands[0], node.operands[1],
                    node.operands[2]);
        break;
    default: remember(excerpt, id, graph_intern(graph, node));
    }
}

size_t excerpt_output(Excerpt *excerpt, Term term) {
    Graph *graph = excerpt->graph;
    const size_t first = graph->output_count;
    const uint32_t cells = is_constant(term) ? 0 : original(excerpt, term_node(term))->cells;
    const Term copy = copy_of(excerpt, term);
    if (!cells)
        graph_output(graph, copy);
    for (uint32_t i = 0; i < cells; i++)
        graph_output(graph, graph_load(graph, copy, constant(i + 1)));
    return first;
}

const Program *excerpt_compile(Excerpt *excerpt) {
    Graph *graph = excerpt->graph;
    return graph->loops.items[0]->effects.count ? program_compile(graph, ORDER_FOR_SPEED) : NULL;
}
