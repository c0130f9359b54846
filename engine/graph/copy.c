#include "engine/graph/copy.h"

#include "engine/base/hash.h"
#include "engine/graph/algebra.h"

#include <stdlib.h>

typedef enum { UNSEEN, LISTED, COPIED } Progress;

typedef struct {
    NodeId id;
    Progress progress;
    Term image;
} Entry;

typedef struct {
    const Loop *loop;
    Loop *image;
} LoopImage;

struct Copier {
    const Graph *from;
    const Loop *scope;
    Graph *to;
    Loop *into;
    Arena *arena;
    Entry *entries; // a hash table
    size_t entry_count, capacity;
    LIST(LoopImage) open_loops;
    NodeList cone, pending;
};

Copier *copier_create(const Graph *from, const Loop *scope, Graph *to, Loop *into) {
    Copier *copier = NEW(from->arena, Copier, 1);
    *copier = (Copier){.from = from, .scope = scope, .to = to, .into = into, .arena = from->arena};
    return copier;
}

static Entry *find_entry(const Copier *copier, NodeId id) {
    size_t at = hash_mix(id) & (copier->capacity - 1);
    while (copier->entries[at].progress != UNSEEN && copier->entries[at].id != id)
        at = (at + 1) & (copier->capacity - 1);
    return &copier->entries[at];
}

static Progress progress_of(const Copier *copier, NodeId id) {
    return copier->capacity ? find_entry(copier, id)->progress : UNSEEN;
}

static void enter(Copier *copier, Entry entry) {
    if (2 * copier->entry_count >= copier->capacity) {
        const Copier old = *copier;
        copier->capacity = old.capacity ? 4 * old.capacity : 8;
        copier->entries = NEW(copier->arena, Entry, copier->capacity);
        for (size_t i = 0; i < old.capacity; i++)
            if (old.entries[i].progress != UNSEEN)
                *find_entry(copier, old.entries[i].id) = old.entries[i];
    }
    Entry *place = find_entry(copier, entry.id);
    copier->entry_count += place->progress == UNSEEN;
    *place = entry;
}

void copier_set(Copier *copier, Term node, Term image) {
    enter(copier, (Entry){term_node(node), COPIED, image});
}

static bool is_inside(const Copier *copier, Term term) {
    return !is_constant(term) &&
           loop_encloses(copier->scope, graph_node(copier->from, term_node(term))->loop);
}

static Term image_of(const Copier *copier, Term term) {
    double known = 0;
    if (!is_constant(term) && progress_of(copier, term_node(term)) == COPIED)
        return find_entry(copier, term_node(term))->image;
    return copier->to != copier->from && graph_known(copier->from, term, &known) ? constant(known)
                                                                                 : term;
}

static void need(Copier *copier, Term term) {
    if (is_inside(copier, term) && progress_of(copier, term_node(term)) != COPIED)
        PUSH(copier->arena, copier->pending, term_node(term));
}

// Adds to `pending` what must be copied before the node.
static void list_needs(Copier *copier, const Node *node) {
    for (unsigned k = 0; k < node->operand_count; k++)
        need(copier, node->operands[k]);
    if (node->kind == NODE_CARRY && node->loop != copier->scope)
        need(copier, ((const Carry *)node->payload.pointer)->initial);
    if (node->kind != NODE_LOOP)
        return;
    const Loop *loop = node->payload.pointer;
    need(copier, loop->entry);
    need(copier, loop->again);
    for (size_t i = 0; i < loop->effects.count; i++)
        need(copier, node_term(loop->effects.items[i]));
    for (size_t i = 0; i < loop->carries.count; i++) {
        need(copier, loop->carries.items[i]->current);
        need(copier, loop->carries.items[i]->next);
    }
}

static int compare_ids(const void *a, const void *b) {
    return (*(const NodeId *)a > *(const NodeId *)b) - (*(const NodeId *)a < *(const NodeId *)b);
}

static void list_cone(Copier *copier, Term term) {
    copier->cone.count = 0;
    need(copier, term);
    while (copier->pending.count) {
        const NodeId id = copier->pending.items[--copier->pending.count];
        if (progress_of(copier, id) != UNSEEN)
            continue;
        enter(copier, (Entry){.id = id, .progress = LISTED});
        PUSH(copier->arena, copier->cone, id);
        list_needs(copier, graph_node(copier->from, id));
    }
    if (copier->cone.count)
        qsort(copier->cone.items, copier->cone.count, sizeof(NodeId), compare_ids);
}

NodeList cone_within(const Graph *graph, const Loop *scope, Term term) {
    Copier *copier = copier_create(graph, scope, NULL, NULL);
    list_cone(copier, term);
    return copier->cone;
}

// Opens the image when the first of the loop's nodes asks for it.
static Loop *loop_image(Copier *copier, const Loop *loop) {
    if (loop == copier->scope)
        return copier->into;
    for (size_t i = copier->open_loops.count; i-- > 0;)
        if (copier->open_loops.items[i].loop == loop)
            return copier->open_loops.items[i].image;
    copier->to->current = loop_image(copier, loop->parent);
    graph_open_loop(copier->to, constant(1), loop->turns);
    PUSH(copier->arena, copier->open_loops, (LoopImage){loop, copier->to->current});
    return copier->to->current;
}

static Carry *carry_image(const Copier *copier, const Carry *carry) {
    const Node *current = graph_node(copier->to, term_node(image_of(copier, carry->current)));
    return (Carry *)current->payload.pointer;
}

static Term close_image(Copier *copier, const Loop *loop) {
    Graph *graph = copier->to;
    Loop *image = graph->current = loop_image(copier, loop);
    image->entry = graph_import(graph, image_of(copier, loop->entry), image->parent);
    for (size_t i = 0; i < loop->carries.count; i++) {
        const Carry *carry = loop->carries.items[i];
        carry_image(copier, carry)->next = image_of(copier, carry->next);
        carry_image(copier, carry)->in_blocks = carry->in_blocks;
    }
    image->counter = loop->counter ? carry_image(copier, loop->counter) : NULL;
    image->first = loop->first;
    image->count = loop->count;
    graph_close_loop(graph, image_of(copier, loop->again));
    for (size_t i = copier->open_loops.count; i-- > 0;)
        if (copier->open_loops.items[i].loop == loop)
            copier->open_loops.items[i] = copier->open_loops.items[--copier->open_loops.count];
    return node_term(image->node);
}

static Term copy_row_uniform(Graph *graph, Node node) {
    node.loop = graph->current;
    while (term_value(node.operands[ROW_DRAW_INNER]) == 0 &&
           node.loop->depth > term_value(node.operands[ROW_DRAW_HOME]))
        node.loop = node.loop->parent;
    return graph_intern(graph, node);
}

static Term copy_node(Copier *copier, Node node) {
    Graph *graph = copier->to;
    const Term *x = node.operands;
    const Carry *carry = node.payload.pointer;
    for (unsigned k = 0; k < node.operand_count; k++)
        node.operands[k] = image_of(copier, node.operands[k]);
    if (node.known && graph != copier->from)
        return constant(node.value);
    graph->current = loop_image(copier, node.loop);
    node.stage = 0;
    switch (node.kind) {
    case NODE_OPERATION: return graph_apply(graph, node.operation, x);
    case NODE_IMPORT: return graph_operand(graph, &node, 0); // `into` may lie further out
    case NODE_HELD: return graph == copier->from ? graph_hold(graph, x[0], x[1]) : x[0];
    case NODE_ROW_UNIFORM: return copy_row_uniform(graph, node);
    case NODE_UNIFORM: return graph_uniform(graph, node.payload.number);
    case NODE_LOOK_UP: return graph_look_up(graph, node.payload.pointer, x[0]);
    case NODE_STORE: return graph_store(graph, x[0], x[1], x[2], x[3]);
    case NODE_SORT: return graph_sort(graph, x[0], x[1]);
    case NODE_CARRY: return graph_carry(graph, image_of(copier, carry->initial))->current;
    case NODE_LOOP: return close_image(copier, node.payload.pointer);
    case NODE_RESULT: return carry_image(copier, carry)->result;
    case NODE_CHECK:
        graph_check(graph, *(const Check *)node.payload.pointer, x[0], x[1], x[2]);
        return constant(0);
    case NODE_RECORD:
        graph_record(graph, *(const Record *)node.payload.pointer, x[0], x[1], x + 2);
        return constant(0);
    default: node.loop = NULL; return graph_intern(graph, node);
    }
}

// With what the tracer has noted of the node, for derivatives.
static Term copy_with_notes(Copier *copier, const Node *node) {
    const Term image = copy_node(copier, *node);
    Node *copy = is_constant(image) ? NULL : graph_node(copier->to, term_node(image));
    if (copy && copy->kind == node->kind && copy->operation == node->operation) {
        copy->negligible |= node->negligible && !copy->on_edge;
        copy->abrupt |= node->abrupt;
        copy->never_negative |= node->never_negative;
        copy->never_zero |= node->never_zero;
        copy->diffuse |= node->diffuse;
    }
    return image;
}

// The order of age is kept where it can be, as arrays are changed in place by it. But a loop may
// have got carries after it closed, and those must come first.
Term copy_term(Copier *copier, Term term) {
    Loop *const current = copier->to->current;
    list_cone(copier, term);
    for (size_t i = 0; i < copier->cone.count; i++) {
        need(copier, node_term(copier->cone.items[i]));
        while (copier->pending.count) {
            const size_t waiting = copier->pending.count;
            const NodeId id = copier->pending.items[waiting - 1];
            const Node *node = graph_node(copier->from, id);
            if (progress_of(copier, id) != COPIED)
                list_needs(copier, node);
            if (copier->pending.count > waiting)
                continue;
            copier->pending.count--;
            if (progress_of(copier, id) != COPIED)
                copier_set(copier, node_term(id), copy_with_notes(copier, node));
        }
    }
    copier->to->current = current;
    return image_of(copier, term);
}
