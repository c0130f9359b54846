// Names elements, and has a replay report their values.
#include "engine/trace/long.h"

const char *element_label(Arena *arena, const char *name, const Shape *shape, size_t element) {
    size_t stride = shape_count(shape);
    for (size_t axis = 0; axis < shape->rank; axis++) {
        stride /= shape->sizes[axis];
        name = arena_format(arena, "%s[%zu]", name, element / stride % shape->sizes[axis] + 1);
    }
    return name;
}

static void record_rows(Tracer *tracer, Record record, const Rows *rows, const Term indices[2]) {
    Loop *loop = graph_open_counted(tracer->graph, rows->pattern->count, LOOP_PLAIN);
    Term with_row[2] = {indices[0], indices[1]};
    with_row[record.index_count++] = loop_row(loop);
    record.label = arena_format(tracer->arena, "%s[?]", record.label);
    record_value(tracer, record, element_in(tracer, rows, loop), with_row);
    graph_close_counted(tracer->graph);
}

void record_value(Tracer *tracer, Record record, Value value, const Term indices[2]) {
    value = record.index_count < 2 ? unpack(tracer, value) : written_out(tracer, value);
    descend(tracer, record.place);
    if (value.kind == VALUE_ROWS && !is_laws(value))
        record_rows(tracer, record, value.rows, indices);
    if (value.kind == VALUE_NUMBER)
        graph_record(tracer->graph, record, tracer->mask, value.number, indices);
    for (size_t i = 0; value.kind == VALUE_ARRAY && i < value.array->count; i++) {
        Record element = record;
        element.label = arena_format(tracer->arena, "%s[%zu]", record.label, i + 1);
        record_value(tracer, element, value.array->items[i], indices);
    }
    tracer->depth--;
}

static void record_subscripts(Tracer *tracer, Record record, Subscripts target, size_t axis,
                              Term indices[2]) {
    const Subscript subscript = axis < target.count ? target.items[axis] : (Subscript){0};
    if (axis == target.count || (axis + 1 == target.count && term_value(subscript.at) == 1 &&
                                 subscript.range && is_long(tracer, subscript.count))) {
        const Value whole = variable_value(tracer->frame, target.name);
        record_value(tracer, record, read_elements(tracer, whole, target.items, target.count),
                     indices);
        return;
    }
    const char *label = record.label;
    if (!is_constant(subscript.at) && record.index_count < 2)
        indices[record.index_count++] = subscript.at;
    for (size_t i = 0; i < (subscript.range ? subscript.count : 1); i++) {
        const Term at = term_add(tracer->graph, subscript.at, constant((double)i));
        target.items[axis] = (Subscript){.at = at, .place = subscript.place};
        record.label = is_constant(at)
                           ? arena_format(tracer->arena, "%s[%.0f]", label, term_value(at))
                           : arena_format(tracer->arena, "%s[?]", label);
        record_subscripts(tracer, record, target, axis + 1, indices);
    }
}

// Recording must not change which loops are unrolled, so its effort is not counted.
void record_target(Tracer *tracer, RecordKind kind, const Subscripts *target) {
    if (!tracer->recording || tracer->frame->library)
        return;
    const size_t steps = tracer->steps;
    const size_t work = tracer->graph->work;
    const size_t rows_read = tracer->rows_read;
    const Record record = {target->name->place, target->name->name, 0, (int)kind};
    record_subscripts(tracer, record, *target, 0, (Term[2]){0});
    tracer->steps = steps;
    tracer->rows_read = rows_read;
    tracer->graph->work = work;
}
