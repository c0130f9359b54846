// One element of a long array: what its pattern holds, with another row in place of the pattern's.
#include "engine/trace/long.h"

typedef struct {
    const Frame *frame;
    Frame *image;
} FrameImage;

typedef struct {
    Tracer *tracer;
    const Loop *pattern;
    Copier *copier;
    Loop *into;
    LIST(FrameImage) frames; // a law may hold a function that sees the law
} Instance;

static Value copy_value(Instance *instance, Value value);

static Frame *copy_frame(Instance *instance, Frame *frame) {
    if (!frame || !loop_encloses(instance->pattern, frame->loop))
        return frame;
    for (size_t i = 0; i < instance->frames.count; i++)
        if (instance->frames.items[i].frame == frame)
            return instance->frames.items[i].image;
    Arena *arena = instance->tracer->arena;
    const size_t count = frame->definition->variables.list.count;
    Frame *image = arena_copy(arena, frame, 1, sizeof *frame);
    PUSH(arena, instance->frames, (FrameImage){frame, image});
    image->loop = instance->into;
    image->parent = copy_frame(instance, frame->parent);
    image->variables = NEW(arena, Value, count);
    for (size_t i = 0; i < count; i++)
        image->variables[i] = share(copy_value(instance, frame->variables[i]));
    return image;
}

static Value copy_items(Instance *instance, Value list) {
    Value copy = new_array(instance->tracer, list.array->count, NOWHERE);
    descend(instance->tracer, NOWHERE);
    for (size_t i = 0; i < list.array->count; i++)
        copy.array->items[i] = share(copy_value(instance, list.array->items[i]));
    instance->tracer->depth--;
    copy.kind = list.kind;
    return copy;
}

// A long array that a law has made for each row.
static Value copy_inner_rows(Instance *instance, Value value) {
    Graph *graph = instance->tracer->graph;
    Loop *const current = graph->current;
    graph->current = value.rows->pattern->parent;
    const Value list = written_out(instance->tracer, value);
    graph->current = current;
    return copy_items(instance, list);
}

static Value copy_value(Instance *instance, Value value) {
    Tracer *tracer = instance->tracer;
    switch (value.kind) {
    case VALUE_NUMBER: return number_value(copy_term(instance->copier, value.number));
    case VALUE_ARRAY:
    case VALUE_RESULTS: return copy_items(instance, value);
    case VALUE_STORED:
        return stored_value(tracer, copy_term(instance->copier, value.stored->node),
                            &value.stored->shape);
    case VALUE_ROWS:
        return loop_encloses(instance->pattern, value.rows->pattern->parent)
                   ? copy_inner_rows(instance, value)
                   : value;
    case VALUE_LAW: value.law = copy_frame(instance, value.law); return value;
    case VALUE_FUNCTION: {
        Function function = *value.function;
        function.parent = copy_frame(instance, function.parent);
        value.function = arena_copy(tracer->arena, &function, 1, sizeof function);
        return value;
    }
    default: return value;
    }
}

Value element_in(Tracer *tracer, const Rows *rows, Loop *loop) {
    if (loop == rows->pattern)
        return rows->element;
    Instance instance = {
        tracer, rows->pattern, pattern_copier(tracer->graph, rows->pattern, loop), loop, {0}};
    return copy_value(&instance, rows->element);
}

Value element_at(Tracer *tracer, const Rows *rows, Term index) {
    Graph *graph = tracer->graph;
    Loop *current = graph->current;
    const Term row = loop_row(rows->pattern);
    const Value element = rows->element;
    if (element.kind == VALUE_NUMBER && !is_constant(element.number)) {
        const Node *node = graph_node(graph, term_node(element.number));
        if (node->kind == NODE_LOOK_UP && same_term(node->operands[0], row)) // a plain column
            return number_value(graph_look_up(graph, node->payload.pointer, index));
    }
    if (current->counter && same_term(index, loop_row(current)))
        return element_in(tracer, rows, current);
    spend(tracer, 10, NOWHERE);
    Instance instance = {
        tracer, rows->pattern, copier_create(graph, rows->pattern, graph, current), current, {0}};
    copier_set(instance.copier, row, index);
    return copy_value(&instance, element);
}
