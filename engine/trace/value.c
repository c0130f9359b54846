#include "engine/base/hash.h"
#include "engine/trace/long.h"

Value new_array(Tracer *tracer, size_t count, Place place) {
    if (count > MAX_ELEMENTS)
        trace_refuse(tracer, place, "the array is too large: the limit is 2,000,000 elements");
    spend(tracer, count, place);
    Array *array = NEW(tracer->arena, Array, 1);
    *array = (Array){.items = NEW(tracer->arena, Value, count),
                     .count = count,
                     .capacity = count,
                     .born = tracer->branch};
    return (Value){.kind = VALUE_ARRAY, .array = array};
}

Value share(Value value) {
    if (value.kind == VALUE_ARRAY)
        value.array->shared = true;
    value.owner = false;
    return value;
}

size_t rank_of(Value value) {
    size_t rank = 0;
    for (; value.kind == VALUE_ARRAY; value = value.array->items[0]) {
        rank++;
        if (!value.array->count)
            return rank;
    }
    if (value.kind == VALUE_ROWS)
        return rank + 1 + rank_of(value.rows->element);
    return value.kind == VALUE_STORED ? rank + value.stored->shape.rank : rank;
}

Value innermost(Value value) {
    while (value.kind == VALUE_ROWS || (value.kind == VALUE_ARRAY && value.array->count))
        value = value.kind == VALUE_ROWS ? value.rows->element : value.array->items[0];
    return value;
}

size_t length_of(Value array) {
    if (array.kind == VALUE_ROWS)
        return array.rows->pattern->count;
    return array.kind == VALUE_STORED ? array.stored->shape.sizes[0] : array.array->count;
}

const char *describe(Tracer *tracer, Value value) {
    switch (value.kind) {
    case VALUE_NUMBER: return "a number";
    case VALUE_TEXT: return "a text";
    case VALUE_ARRAY:
    case VALUE_ROWS:
    case VALUE_STORED:
        return arena_format(tracer->arena, "an array of %zu%s", length_of(value),
                            rank_of(value) > 1 ? " arrays" : "");
    case VALUE_RESULTS: return "several results";
    case VALUE_TABLE:
        return arena_format(tracer->arena, "a table; name one of its columns, as in %s.x",
                            value.table->definition->name);
    case VALUE_LAW: return "a law; draw from it with ~ first";
    case VALUE_FUNCTION:
        return arena_format(tracer->arena,
                            "'%s' without its brackets, and no variable of that name is set",
                            value.function->builtin ? value.function->builtin->name
                                                    : value.function->definition->name);
    default: return "nothing";
    }
}

Value usable(Tracer *tracer, Value value, Place place) {
    if (value.kind == VALUE_UNSET || value.kind == VALUE_UNUSABLE)
        trace_refuse(tracer, place, "an element of this array %s",
                     value.kind == VALUE_UNSET ? "is not set" : value.text);
    return value;
}

Term number_of(Tracer *tracer, Value value, Place place) {
    if (usable(tracer, value, place).kind != VALUE_NUMBER)
        trace_refuse(tracer, place, "expected a number, but this is %s", describe(tracer, value));
    return value.number;
}

size_t size_of(Tracer *tracer, Value value, Place place) {
    const Term term = number_of(tracer, value, place);
    if (!is_constant(term))
        trace_refuse(tracer, place, "a size must be known before the run, but this one varies");
    const double size = term_value(term);
    size_t most = MAX_ELEMENTS;
    for (size_t i = 0; i < tracer->long_counts.count; i++)
        most = tracer->long_counts.items[i] > most ? tracer->long_counts.items[i] : most;
    if (!(size >= 0 && size == floor(size) && size <= (double)most))
        trace_refuse(tracer, place, "a size must be a whole number from 0 to 2,000,000, not %.17g",
                     size);
    tracer->sizes += hash_pair(0, (uint64_t)size);
    return (size_t)size;
}

static void check_shape(Tracer *tracer, Value value, const Shape *shape, size_t axis, Place place) {
    spend(tracer, 1, place);
    if (axis == shape->rank && !is_array(value)) {
        number_of(tracer, value, place);
        return;
    }
    value = unpack(tracer, usable(tracer, value, place));
    if (axis == shape->rank || !is_array(value) || length_of(value) != shape->sizes[axis])
        trace_refuse(tracer, place, "the rows of this array differ in size");
    if (value.kind == VALUE_ROWS)
        check_shape(tracer, value.rows->element, shape, axis + 1, place);
    for (size_t i = 0; value.kind == VALUE_ARRAY && i < value.array->count; i++)
        check_shape(tracer, value.array->items[i], shape, axis + 1, place);
}

Shape shape_of(Tracer *tracer, Value value, Place place) {
    if (value.kind == VALUE_STORED)
        return value.stored->shape;
    Shape shape = {0};
    double count = 1;
    for (Value inner = value; is_array(inner) && count > 0;) {
        inner = unpack(tracer, inner);
        const bool listed = inner.kind == VALUE_ARRAY;
        count *= listed ? (double)inner.array->count : 1;
        if (shape.rank == MAX_RANK || count > MAX_ELEMENTS)
            trace_refuse(tracer, place,
                         "the array is too large: the limits are %d indices and 2,000,000 elements",
                         MAX_RANK);
        shape.sizes[shape.rank++] = length_of(inner);
        inner = !listed ? inner.rows->element : count > 0 ? inner.array->items[0] : inner;
    }
    check_shape(tracer, value, &shape, 0, place);
    return shape;
}

static void collect(Tracer *tracer, Value value, Terms *terms) {
    value = written_out(tracer, value);
    if (value.kind == VALUE_NUMBER)
        terms->items[terms->count++] = value.number;
    for (size_t i = 0; value.kind == VALUE_ARRAY && i < value.array->count; i++)
        collect(tracer, value.array->items[i], terms);
}

Terms flatten(Tracer *tracer, Value value, Place place) {
    const Shape shape = shape_of(tracer, value, place);
    const size_t count = shape_count(&shape);
    if (count > MAX_ELEMENTS)
        trace_refuse(tracer, place, "the array is too large to write out: the limit is 2,000,000");
    Terms terms = {NEW(tracer->arena, Term, count), 0, count};
    collect(tracer, value, &terms);
    return terms;
}

static Value build(Tracer *tracer, const Shape *shape, size_t axis, const Term **next) {
    if (axis == shape->rank)
        return number_value(*(*next)++);
    const Value result = new_array(tracer, shape->sizes[axis], NOWHERE);
    for (size_t i = 0; i < result.array->count; i++)
        result.array->items[i] = build(tracer, shape, axis + 1, next);
    return result;
}

Value unflatten(Tracer *tracer, const Shape *shape, const Term *terms) {
    return build(tracer, shape, 0, &terms);
}

Value array_of(Tracer *tracer, const Term *terms, size_t count) {
    return unflatten(tracer, &(Shape){1, {count}}, terms);
}

Value unpack(Tracer *tracer, Value value) {
    if (value.kind != VALUE_STORED)
        return value;
    return view_stored(tracer, value.stored->node, &value.stored->shape, constant(1));
}

Value stored_value(Tracer *tracer, Term node, const Shape *shape) {
    Stored *stored = NEW(tracer->arena, Stored, 1);
    *stored = (Stored){node, *shape};
    return (Value){.kind = VALUE_STORED, .stored = stored};
}

Value pack(Tracer *tracer, Value array, Place place) {
    if (array.kind == VALUE_STORED)
        return array;
    const Shape shape = shape_of(tracer, array, place);
    if (shape_count(&shape) > MAX_CELLS)
        trace_refuse(tracer, place, "%s", TOO_MANY_CELLS);
    const Term zeros = graph_blank(tracer->graph, shape_count(&shape));
    return stored_value(tracer, store_rows(tracer, zeros, array, 1), &shape);
}
