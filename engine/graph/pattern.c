#include "engine/graph/pattern.h"

#include "engine/graph/algebra.h"
#include "engine/graph/tabulate.h"

// More sums than this would not stay in the cache.
enum { MOST_CARRIES = 128 };

typedef struct {
    const Loop *pattern;
    Copier *copier;
} CopierFrom;

typedef struct {
    Operation operation;
    Term term, result;
    bool optional;
} Reduction;

typedef struct RowLoops {
    LIST(Loop *) inner; // patterns, and loops over rows
    LIST(CopierFrom) copiers;
    LIST(Reduction) reductions; // of a pattern
    bool optional;              // as the graph was when the loop was made
} RowLoops;

static RowLoops *memory_of(const Graph *graph, Loop *loop) {
    if (!loop->row_loops)
        loop->row_loops = NEW(graph->arena, RowLoops, 1);
    return loop->row_loops;
}

static Loop *row_loop(Graph *graph, Loop *parent, LoopKind kind, size_t count, uint32_t stage) {
    RowLoops *known = memory_of(graph, parent);
    // A loop within a pattern is copied away, and would miss what joined it later.
    const bool shares = kind == LOOP_PATTERN || !enclosing_pattern(parent);
    for (size_t i = known->inner.count; shares && i-- > 0;) {
        Loop *loop = known->inner.items[i];
        if (loop->kind == kind && loop->count == count && loop->stage == stage &&
            loop->carries.count < MOST_CARRIES && loop->row_loops->optional == graph->optional)
            return loop;
    }
    Loop *const current = graph->current;
    graph->current = parent;
    Loop *loop = graph_open_counted(graph, count, kind);
    loop->stage = stage;
    memory_of(graph, loop)->optional = graph->optional;
    if (kind == LOOP_OVER_ROWS)
        graph_close_counted(graph);
    graph->current = current;
    PUSH(graph->arena, known->inner, loop);
    return loop;
}

Loop *graph_pattern(Graph *graph, size_t count) {
    return row_loop(graph, graph->current, LOOP_PATTERN, count, 0);
}

Copier *pattern_copier(Graph *graph, const Loop *pattern, Loop *into) {
    RowLoops *known = memory_of(graph, into);
    for (size_t i = 0; i < known->copiers.count; i++)
        if (known->copiers.items[i].pattern == pattern)
            return known->copiers.items[i].copier;
    Copier *copier = copier_create(graph, pattern, graph, into);
    copier_set(copier, loop_row(pattern), loop_row(into));
    PUSH(graph->arena, known->copiers, (CopierFrom){pattern, copier});
    return copier;
}

static unsigned depth_of(const Graph *graph, Term term) {
    return is_constant(term) ? 0 : graph_node(graph, term_node(term))->loop->depth;
}

Loop *pattern_home(const Graph *graph, const Loop *pattern, Term term) {
    const NodeList cone = cone_within(graph, pattern, term);
    unsigned depth = cone.count ? 0 : depth_of(graph, term);
    for (size_t i = 0; i < cone.count; i++) {
        const Node *node = graph_node(graph, cone.items[i]);
        unsigned needed = 0;
        if (node->kind == NODE_IMPORT && node->loop == pattern)
            needed = depth_of(graph, graph_operand(graph, node, 0));
        else if (node->kind == NODE_ROW_UNIFORM)
            needed = (unsigned)term_value(node->operands[ROW_DRAW_HOME]);
        else if (node->kind == NODE_CHECK) // it counts only in the lanes that get there
            needed = pattern->depth;
        depth = needed > depth ? needed : depth;
    }
    Loop *home = pattern->parent;
    while (home->depth > depth)
        home = home->parent;
    return home;
}

static uint32_t stage_of(const Graph *graph, Term term) {
    return is_constant(term) ? 0 : graph_node(graph, term_node(term))->stage;
}

static Term neutral(Operation operation) {
    return constant(operation == OP_MIN   ? INFINITY
                    : operation == OP_MAX ? -INFINITY
                                          : operation == OP_MULTIPLY);
}

typedef struct {
    Operation operation;
    double total;
} Folding;

// In the order of the loop that would have run.
static void fold_block(void *context, size_t first, const double *values, size_t count) {
    (void)first;
    Folding *folding = context;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        if (folding->operation == OP_ADD)
            sum += values[i];
        else
            folding->total =
                operation_apply(folding->operation, (double[]){folding->total, values[i]});
    }
    folding->total += sum;
}

static Term reduce(Graph *graph, const Loop *pattern, Operation operation, Term term) {
    Folding folding = {operation, term_value(neutral(operation))};
    if (graph_tabulate(graph, pattern, term, fold_block, &folding))
        return constant(folding.total);
    Loop *loop = row_loop(graph, pattern_home(graph, pattern, term), LOOP_OVER_ROWS, pattern->count,
                          stage_of(graph, term));
    term = copy_term(pattern_copier(graph, pattern, loop), term);
    Carry *carry = graph_add_carry(graph, loop, neutral(operation));
    carry->in_blocks = operation == OP_ADD;
    graph_finish_carry(graph, carry, APPLY(graph, operation, carry->current, term));
    return carry->result;
}

Term pattern_reduce(Graph *graph, Loop *pattern, Operation operation, Term term) {
    RowLoops *known = memory_of(graph, pattern);
    for (size_t i = known->reductions.count; i-- > 0;) {
        const Reduction *done = &known->reductions.items[i];
        if (done->operation == operation && same_term(done->term, term) &&
            done->optional == graph->optional)
            return done->result;
    }
    const Term result = reduce(graph, pattern, operation, term);
    PUSH(graph->arena, known->reductions, (Reduction){operation, term, result, graph->optional});
    return result;
}

static bool has_checks(const Graph *graph, NodeId effect) {
    const Node *node = graph_node(graph, effect);
    const Loop *loop = node->payload.pointer;
    for (size_t i = 0; node->kind == NODE_LOOP && i < loop->effects.count; i++)
        if (has_checks(graph, loop->effects.items[i]))
            return true;
    return node->kind != NODE_LOOP;
}

void pattern_run_checks(Graph *graph, Loop *pattern) {
    for (size_t i = 0; i < pattern->effects.count; i++) {
        const Term effect = node_term(pattern->effects.items[i]);
        if (!has_checks(graph, term_node(effect)))
            continue;
        Loop *loop = row_loop(graph, pattern->parent, LOOP_OVER_ROWS, pattern->count,
                              stage_of(graph, effect));
        copy_term(pattern_copier(graph, pattern, loop), effect);
    }
    pattern->effects.count = 0;
}
