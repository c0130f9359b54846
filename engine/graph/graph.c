#include "engine/graph/graph.h"

#include "engine/base/hash.h"

enum { FEWEST_BUCKETS = 2048 };

static Loop *add_loop(Graph *graph) {
    Loop *loop = NEW(graph->arena, Loop, 1);
    loop->parent = graph->current;
    loop->depth = loop->parent ? loop->parent->depth + 1 : 0;
    loop->number = graph->loops.count;
    PUSH(graph->arena, graph->loops, loop);
    return graph->current = loop;
}

Graph *graph_create(Arena *arena) {
    Graph *graph = NEW(arena, Graph, 1);
    graph->arena = arena;
    add_loop(graph);
    return graph;
}

void graph_clear(Graph *graph) {
    const bool grown = graph->bucket_count > FEWEST_BUCKETS;
    if (graph->buckets && !grown)
        memset(graph->buckets, 0, graph->bucket_count * sizeof *graph->buckets);
    *graph = (Graph){.arena = graph->arena,
                     .pages = {graph->pages.items, graph->pages.count, graph->pages.capacity},
                     .buckets = grown ? NULL : graph->buckets,
                     .bucket_count = grown ? 0 : graph->bucket_count,
                     .place = graph->place};
    add_loop(graph);
}

// One check stands for every other of the same condition, whatever their messages.
static uint64_t payload_key(const Node *node) {
    return node->kind == NODE_CHECK ? ((const Check *)node->payload.pointer)->only_nan
                                    : node->payload.number;
}

static bool same_node(const Node *a, const Node *b) {
    return a->kind == b->kind && a->operation == b->operation && a->loop == b->loop &&
           payload_key(a) == payload_key(b) &&
           memcmp(a->operands, b->operands, sizeof a->operands) == 0;
}

static NodeId *bucket_of(const Graph *graph, const Node *node) {
    uint64_t hash = hash_mix(payload_key(node) + (node->loop->number << 16U) +
                             ((uint64_t)node->kind << 8U) + node->operation);
    for (unsigned k = 0; k < node->operand_count; k++)
        hash = hash_mix(hash + node->operands[k].bits);
    const size_t mask = graph->bucket_count - 1;
    size_t at = hash & mask;
    while (graph->buckets[at] && !same_node(graph_node(graph, graph->buckets[at] - 1), node))
        at = (at + 1) & mask;
    return &graph->buckets[at];
}

static void grow_buckets(Graph *graph) {
    graph->bucket_count = graph->bucket_count ? 4 * graph->bucket_count : FEWEST_BUCKETS;
    graph->buckets = NEW(graph->arena, NodeId, graph->bucket_count);
    for (NodeId id = 0; id < graph->node_count; id++)
        *bucket_of(graph, graph_node(graph, id)) = id + 1;
}

static NodeId append(Graph *graph, const Node *node) {
    if (graph->node_count == MAX_NODES)
        refuse(graph->arena, graph->place,
               "the model is too large: the limit is 2,000,000 operations, with arrays and loops "
               "written out");
    if (graph->node_count == graph->pages.count * NODES_PER_PAGE) {
        Node *page = NEW(graph->arena, Node, NODES_PER_PAGE);
        PUSH(graph->arena, graph->pages, page);
    }
    const NodeId id = (NodeId)graph->node_count++;
    *graph_node(graph, id) = *node;
    return id;
}

static Term find_or_append(Graph *graph, const Node *node) {
    if (2 * graph->node_count >= graph->bucket_count)
        grow_buckets(graph);
    NodeId *bucket = bucket_of(graph, node);
    if (!*bucket)
        *bucket = append(graph, node) + 1;
    return node_term(*bucket - 1);
}

Term graph_import(Graph *graph, Term term, Loop *loop) {
    if (is_constant(term))
        return term;
    const Node *node = graph_node(graph, term_node(term));
    if (node->known || node->loop->depth >= loop->depth)
        return term;
    return find_or_append(graph, &(Node){.kind = NODE_IMPORT,
                                         .operand_count = 1,
                                         .tracked = node->tracked,
                                         .cells = node->cells,
                                         .stage = node->stage,
                                         .loop = loop,
                                         .operands = {graph_import(graph, term, loop->parent)}});
}

Term graph_intern(Graph *graph, Node node) {
    if (!node.loop)
        node.loop = graph->loops.items[0];
    for (unsigned k = 0; k < node.operand_count; k++) {
        if (is_constant(node.operands[k]))
            continue;
        const Node *operand = graph_node(graph, term_node(node.operands[k]));
        Loop *loop = operand->loop;
        node.stage = operand->stage > node.stage ? operand->stage : node.stage;
        node.tracked |= graph_tracks(graph, node.operands[k]) && (node.kind != NODE_HELD || k == 1);
        if (loop->depth > node.loop->depth)
            node.loop = loop;
    }
    for (unsigned k = 0; k < node.operand_count; k++)
        node.operands[k] = graph_import(graph, node.operands[k], node.loop);
    graph->work += node.kind != NODE_RECORD;
    const Term term = find_or_append(graph, &node);
    if (graph->negligible && !node.on_edge)
        graph_node(graph, term_node(term))->negligible = true;
    return term;
}

bool graph_known(const Graph *graph, Term term, double *value) {
    const Node *node = is_constant(term) ? NULL : graph_node(graph, term_node(term));
    if (node && !node->known)
        return false;
    *value = node ? node->value : term_value(term);
    return true;
}

bool graph_tracks(const Graph *graph, Term term) {
    return !is_constant(term) && graph_node(graph, term_node(term))->tracked;
}

// The plays of neighbours differ widely, so that those of equal parameters do not cancel.
Term graph_parameter(Graph *graph, double value) {
    const uint64_t golden = graph->node_count * UINT64_C(0x9E3779B97F4A7C15);
    const uint64_t share = golden + hash_mix(graph->node_count) / 16;
    const double hair = 0x1p-25 * (1 + (double)(share >> 11U) * 0x1p-53);
    const double size = value == 0 ? 1 : fmin(fmax(fabs(value), 1e-30), 1e30);
    return graph_intern(graph, (Node){.kind = NODE_PARAMETER,
                                      .known = true,
                                      .tracked = true,
                                      .play = (float)(hair * size),
                                      .payload.number = graph->node_count,
                                      .value = value});
}

Term graph_hold(Graph *graph, Term value, Term guide) {
    double known = 0;
    if (is_constant(guide) && graph_known(graph, value, &known))
        return constant(known);
    return graph_intern(graph,
                        (Node){.kind = NODE_HELD, .operand_count = 2, .operands = {value, guide}});
}

const Node *graph_match(const Graph *graph, Term term, Operation operation) {
    const Node *node = is_constant(term) ? NULL : graph_node(graph, term_node(term));
    return node && node->kind == NODE_OPERATION && node->operation == operation ? node : NULL;
}

Term graph_operand(const Graph *graph, const Node *node, unsigned k) {
    Term term = node->operands[k];
    while (!is_constant(term) && graph_node(graph, term_node(term))->kind == NODE_IMPORT)
        term = graph_node(graph, term_node(term))->operands[0];
    return term;
}

static uint32_t cells_of(const Graph *graph, Term term) {
    return is_constant(term) ? 0 : graph_node(graph, term_node(term))->cells;
}

Term graph_input(Graph *graph, size_t which) {
    return graph_intern(graph, (Node){.kind = NODE_INPUT, .payload.number = which});
}

Term graph_setting(Graph *graph, size_t which) {
    return graph_intern(graph, (Node){.kind = NODE_SETTING, .payload.number = which});
}

static Term row_uniform(Graph *graph, uint64_t address, Loop *loop, const Term draw[4]) {
    Node node = {
        .kind = NODE_ROW_UNIFORM, .operand_count = 4, .loop = loop, .payload.number = address};
    memcpy(node.operands, draw, sizeof node.operands);
    return graph_intern(graph, node);
}

Term graph_row_uniform(Graph *graph, uint64_t address, Term row) {
    return row_uniform(graph, address, NULL, (Term[4]){row});
}

Term graph_uniform(Graph *graph, uint64_t address) {
    const Loop *pattern = enclosing_pattern(graph->current);
    if (pattern)
        return row_uniform(graph, address, graph->current,
                           (Term[4]){pattern->counter->current,
                                     constant((double)pattern->turns.nesting),
                                     constant(pattern->depth - 1),
                                     constant(graph->current->depth - pattern->depth)});
    return graph_intern(
        graph, (Node){.kind = NODE_UNIFORM, .loop = graph->current, .payload.number = address});
}

Term graph_look_up(Graph *graph, const Table *table, Term index) {
    if (is_constant(index))
        return constant(table_entry(table, term_value(index)));
    return graph_intern(graph, (Node){.kind = NODE_LOOK_UP,
                                      .operand_count = 1,
                                      .payload.pointer = table,
                                      .operands = {index}});
}

Term graph_row(Graph *graph, size_t which, Term position) {
    return graph_intern(graph, (Node){.kind = NODE_ROW,
                                      .operand_count = 1,
                                      .payload.number = which,
                                      .operands = {position}});
}

Term graph_blank(Graph *graph, size_t size) {
    return graph_intern(
        graph, (Node){.kind = NODE_BLANK, .cells = (uint32_t)size, .payload.number = size});
}

Term graph_load(Graph *graph, Term array, Term index) {
    return graph_intern(graph, (Node){.kind = NODE_LOAD,
                                      .operand_count = 2,
                                      .payload.number = cells_of(graph, array),
                                      .operands = {array, index}});
}

Term graph_store(Graph *graph, Term array, Term index, Term value, Term mask) {
    return graph_intern(graph, (Node){.kind = NODE_STORE,
                                      .operand_count = 4,
                                      .cells = cells_of(graph, array),
                                      .payload.number = cells_of(graph, array),
                                      .operands = {array, index, value, mask}});
}

Term graph_sort(Graph *graph, Term values, Term keys) {
    return graph_intern(graph, (Node){.kind = NODE_SORT,
                                      .operand_count = 2,
                                      .cells = cells_of(graph, values),
                                      .payload.number = cells_of(graph, values),
                                      .operands = {values, keys}});
}

static NodeId add_effect(Graph *graph, Node node) {
    node.loop = graph->current;
    const size_t before = graph->node_count;
    const NodeId id = term_node(graph_intern(graph, node));
    if (id >= before && !graph->optional)
        PUSH(graph->arena, graph->current->effects, id);
    return id;
}

void graph_check(Graph *graph, Check check, Term mask, Term condition, Term shown) {
    if (graph->optional)
        return;
    add_effect(graph, (Node){.kind = NODE_CHECK,
                             .operand_count = 3,
                             .payload.pointer = arena_copy(graph->arena, &check, 1, sizeof check),
                             .operands = {mask, condition, shown}});
}

void graph_record(Graph *graph, Record record, Term mask, Term value, const Term indices[2]) {
    add_effect(graph, (Node){.kind = NODE_RECORD,
                             .operand_count = 4,
                             .payload.pointer = arena_copy(graph->arena, &record, 1, sizeof record),
                             .operands = {mask, value, indices[0], indices[1]}});
}

size_t graph_output(Graph *graph, Term value) {
    add_effect(graph, (Node){.kind = NODE_OUTPUT,
                             .operand_count = 1,
                             .payload.number = graph->output_count,
                             .operands = {value}});
    return graph->output_count++;
}

void graph_open_loop(Graph *graph, Term entry, Turns turns) {
    entry = graph_import(graph, entry, graph->current);
    Loop *loop = add_loop(graph);
    loop->entry = entry;
    loop->turns = turns;
}

Carry *graph_add_carry(Graph *graph, Loop *loop, Term initial) {
    Carry *carry = NEW(graph->arena, Carry, 1);
    carry->loop = loop;
    carry->initial = graph_import(graph, initial, loop->parent);
    carry->current = graph_intern(graph, (Node){.kind = NODE_CARRY,
                                                .tracked = graph->optional,
                                                .cells = cells_of(graph, initial),
                                                .loop = loop,
                                                .payload.pointer = carry});
    carry->next = carry->current;
    carry->result = initial;
    PUSH(graph->arena, loop->carries, carry);
    return carry;
}

Carry *graph_carry(Graph *graph, Term initial) {
    return graph_add_carry(graph, graph->current, initial);
}

void graph_finish_carry(Graph *graph, Carry *carry, Term next) {
    carry->next = graph_import(graph, next, carry->loop);
    if (!same_term(carry->next, carry->current))
        carry->result = graph_intern(graph, (Node){.kind = NODE_RESULT,
                                                   .operand_count = 1,
                                                   .tracked = graph->optional,
                                                   .cells = cells_of(graph, carry->current),
                                                   .payload.pointer = carry,
                                                   .operands = {node_term(carry->loop->node)}});
}

void graph_close_loop(Graph *graph, Term again) {
    Loop *loop = graph->current;
    loop->again = graph_import(graph, again, loop);
    for (size_t i = 0; i < loop->carries.count; i++) // imports come before the loop's own node
        graph_import(graph, loop->carries.items[i]->next, loop);
    graph->current = loop->parent;
    const uint32_t stage = loop->kind == LOOP_OVER_ROWS ? loop->stage + 1 : graph->stage;
    graph->stage = stage > graph->stage ? stage : graph->stage;
    loop->node =
        add_effect(graph, (Node){.kind = NODE_LOOP, .stage = stage, .payload.pointer = loop});
    for (size_t i = 0; i < loop->carries.count; i++)
        graph_finish_carry(graph, loop->carries.items[i], loop->carries.items[i]->next);
}

uint64_t turn_address(uint64_t nesting, uint64_t turn) {
    return hash_pair(nesting, turn);
}
