#include "engine/filter/window.h"

#include <stdlib.h>

enum { MAX_STORES = 64, MAX_LAG = 64 };

// An index that is slope * counter + offset.
typedef struct {
    double slope, offset;
} Line;

// What a load finds: the value of a store so many turns ago, or else the array's first contents.
typedef struct {
    NodeId load;
    size_t store, lag;
    Term untouched;
    bool written;
} Finding;

typedef struct {
    const Flow *flow;
    Graph *graph;
    Loop *loop;
    const Carry *array;
    NodeId stores[MAX_STORES]; // of a turn, in order
    double offsets[MAX_STORES], slope;
    size_t store_count;
    LIST(Finding) findings;
    Carry *delays[MAX_STORES][MAX_LAG + 1];
} Path;

static const Line NO_LINE = {NAN, NAN};

// A bound that no turn reaches changes nothing.
static Line bounded_line(const Loop *loop, Operation operation, Line line, Line bound) {
    const double first = line.slope * loop->first + line.offset;
    const double last = first + line.slope * (double)(loop->count - 1);
    const bool free =
        operation == OP_MAX ? fmin(first, last) >= bound.offset : fmax(first, last) <= bound.offset;
    return bound.slope == 0 && free ? line : NO_LINE;
}

static Line line_of(const Path *path, Term term, unsigned depth) {
    if (is_constant(term))
        return term_value(term) == floor(term_value(term)) ? (Line){0, term_value(term)} : NO_LINE;
    if (same_term(term, path->loop->counter->current))
        return (Line){1, 0};
    const Node *node = graph_node(path->graph, term_node(term));
    if (node->kind != NODE_OPERATION || !depth)
        return NO_LINE;
    Line x[MAX_OPERANDS] = {0};
    for (unsigned k = 0; k < node->operand_count; k++)
        x[k] = line_of(path, node->operands[k], depth - 1);
    switch (node->operation) {
    case OP_ADD: return (Line){x[0].slope + x[1].slope, x[0].offset + x[1].offset};
    case OP_SUBTRACT: return (Line){x[0].slope - x[1].slope, x[0].offset - x[1].offset};
    case OP_FLOOR: return x[0];
    case OP_MIN:
    case OP_MAX: return bounded_line(path->loop, node->operation, x[0], x[1]);
    case OP_MULTIPLY:
    case OP_FMA:
        if (x[0].slope * x[1].slope != 0)
            return NO_LINE;
        return (Line){x[0].slope * x[1].offset + x[0].offset * x[1].slope + x[2].slope,
                      x[0].offset * x[1].offset + x[2].offset};
    default: return NO_LINE;
    }
}

static Line index_of(const Path *path, NodeId id) {
    enum { DEEPEST = 12 };
    return line_of(path, graph_node(path->graph, id)->operands[1], DEEPEST);
}

static const Node *as_store(const Graph *graph, Term term) {
    const Node *node = graph_node(graph, term_node(term));
    return node->kind == NODE_STORE && term_value(node->operands[3]) == 1 ? node : NULL;
}

static bool find_stores(Path *path) {
    Term version = path->array->next;
    for (const Node *store; (store = as_store(path->graph, version)); version = store->operands[0])
        path->store_count++;
    if (!same_term(version, path->array->current) || !path->store_count ||
        path->store_count > MAX_STORES)
        return false;
    version = path->array->next;
    path->slope = index_of(path, term_node(version)).slope;
    for (size_t k = path->store_count; k-- > 0;) {
        const Line line = index_of(path, path->stores[k] = term_node(version));
        if (line.slope != path->slope)
            return false;
        path->offsets[k] = line.offset;
        version = graph_node(path->graph, term_node(version))->operands[0];
    }
    return path->slope > 0;
}

// Before the loop, the array must have been set at known places.
static bool has_plain_start(const Path *path) {
    Term version = path->array->initial;
    for (const Node *store; (store = as_store(path->graph, version)); version = store->operands[0])
        if (!is_constant(store->operands[1]))
            return false;
    return graph_node(path->graph, term_node(version))->kind == NODE_BLANK;
}

static Term first_contents(const Path *path, double index) {
    Term version = path->array->initial;
    for (const Node *store; (store = as_store(path->graph, version)); version = store->operands[0])
        if (term_value(store->operands[1]) == index)
            return store->operands[2];
    return constant(0);
}

// The latest store to that place, when so many of this turn's have run.
static Finding latest_store(const Path *path, NodeId load, double offset, size_t done) {
    Finding finding = {.load = load};
    for (size_t k = 0; k < path->store_count; k++) {
        const double lag = (path->offsets[k] - offset) / path->slope;
        if (lag == floor(lag) && lag >= (k >= done) && lag < 0x1p50 &&
            (!finding.written || (size_t)lag <= finding.lag))
            finding = (Finding){load, k, (size_t)lag, .written = true};
    }
    return finding;
}

static bool follow_version(Path *path, NodeId version, size_t done) {
    const Edges *readers = &path->flow->links[version].followers;
    for (uint32_t i = 0; i < readers->count; i++) {
        const NodeId id = readers->ids[i];
        if (done < path->store_count && id == path->stores[done])
            continue;
        if (graph_node(path->graph, id)->kind != NODE_LOAD)
            return false;
        const Line line = index_of(path, id);
        const Finding finding = latest_store(path, id, line.offset, done);
        if (line.slope != path->slope || !finding.written || finding.lag > MAX_LAG)
            return false;
        PUSH(path->graph->arena, path->findings, finding);
    }
    return true;
}

// A load after the loop is one at the start of a turn that does not come.
static bool follow_result(Path *path) {
    const NodeId result = term_node(path->array->result);
    const Edges *readers = &path->flow->links[result].followers;
    const double end = path->loop->first + (double)path->loop->count;
    for (uint32_t i = 0; i < readers->count; i++) {
        const Node *node = graph_node(path->graph, readers->ids[i]);
        if (node->kind != NODE_LOAD || !is_constant(node->operands[1]))
            return false;
        const double index = term_value(node->operands[1]);
        Finding finding = latest_store(path, readers->ids[i], index - path->slope * end, 0);
        finding.written &= finding.lag <= path->loop->count;
        if (finding.written && finding.lag > MAX_LAG)
            return false;
        finding.untouched = first_contents(path, index);
        PUSH(path->graph->arena, path->findings, finding);
    }
    return path->flow->uses[result] == readers->count;
}

static void add_delay(Path *path, size_t store, size_t lag) {
    Carry **delay = &path->delays[store][lag];
    const double index = path->slope * (path->loop->first - (double)lag) + path->offsets[store];
    if (!*delay)
        *delay = graph_add_carry(path->graph, path->loop, first_contents(path, index));
}

static Term stored_value(const Path *path, size_t store) {
    return graph_node(path->graph, path->stores[store])->operands[2];
}

// Nodes are changed where they are, so that they stay older than their readers.
static void become_copy(Graph *graph, NodeId id, Term value) {
    Node *node = graph_node(graph, id);
    *node = (Node){NODE_OPERATION, OP_MAX, 2, .loop = node->loop, .operands = {value, value}};
}

static void take_place(Graph *graph, NodeId id, Term *original) {
    if (term_node(*original) < id) {
        become_copy(graph, id, *original);
        return;
    }
    *graph_node(graph, id) = *graph_node(graph, term_node(*original));
    *original = node_term(id);
}

static int by_age(const void *a, const void *b) {
    const NodeId x = ((const Finding *)a)->load;
    const NodeId y = ((const Finding *)b)->load;
    return (x > y) - (x < y);
}

static void replace_loads(Path *path, bool within) {
    for (size_t i = 0; i < path->findings.count; i++) {
        const Finding *f = &path->findings.items[i];
        if ((graph_node(path->graph, f->load)->loop == path->loop) != within)
            continue;
        Carry *delay = f->written ? path->delays[f->store][f->lag] : NULL;
        if (delay)
            take_place(path->graph, f->load, within ? &delay->current : &delay->result);
        else
            become_copy(path->graph, f->load,
                        f->written ? stored_value(path, f->store) : f->untouched);
    }
}

static void replace(Path *path) {
    if (path->findings.count)
        qsort(path->findings.items, path->findings.count, sizeof(Finding), by_age);
    for (size_t i = 0; i < path->findings.count; i++)
        for (size_t lag = 1; path->findings.items[i].written && lag <= path->findings.items[i].lag;
             lag++)
            add_delay(path, path->findings.items[i].store, lag);
    replace_loads(path, true);
    for (size_t k = 0; k < path->store_count; k++)
        for (size_t lag = 1; lag <= MAX_LAG && path->delays[k][lag]; lag++)
            graph_finish_carry(path->graph, path->delays[k][lag],
                               lag > 1 ? path->delays[k][lag - 1]->current : stored_value(path, k));
    replace_loads(path, false);
}

static bool narrow_path(Path *path) {
    bool fits = find_stores(path) && has_plain_start(path) && follow_result(path);
    for (size_t done = 0; fits && done <= path->store_count; done++)
        fits = follow_version(path, done ? path->stores[done - 1] : term_node(path->array->current),
                              done);
    if (fits)
        replace(path);
    return fits;
}

bool narrow_paths(const Flow *flow, Loop *loop) {
    bool changed = false;
    const size_t count = loop->counter ? loop->carries.count : 0;
    for (size_t i = 0; i < count; i++) {
        const Carry *carry = loop->carries.items[i];
        const NodeId id = term_node(carry->current);
        if (!graph_node(flow->graph, id)->cells || !flow->uses[id])
            continue;
        Path *path = NEW(flow->graph->arena, Path, 1);
        *path = (Path){flow, flow->graph, loop, .array = carry};
        changed |= narrow_path(path);
    }
    return changed;
}
