// Products and rearrangements of arrays that have a long index.
#include "engine/trace/long.h"

static Value dot_of_row(Tracer *tracer, const Value *values, Place place, const void *context) {
    (void)context;
    return rows_dot(tracer, values[0], values[1], place);
}

// The sum of a[k] b[k], where each b[k] is a number or an array.
static Value combine(Tracer *tracer, Value a, Value b, Place place) {
    a = written_out(tracer, a);
    Value sum = constant_value(0);
    for (size_t k = 0; k < b.array->count; k++)
        sum = apply_operation(tracer, OP_FMA, (Value[]){a.array->items[k], b.array->items[k], sum},
                              place);
    return sum;
}

Value rows_dot(Tracer *tracer, Value a, Value b, Place place) {
    a = unpack(tracer, a);
    b = unpack(tracer, b);
    if (rank_of(a) == 2)
        return broadcast(tracer, &(Broadcast){dot_of_row, NULL, (size_t[]){1, 2}, 2, place},
                         (Value[]){a, b});
    if (b.kind == VALUE_ARRAY && (a.kind == VALUE_ARRAY || rank_of(b) == 2))
        return combine(tracer, a, b, place);
    if (rank_of(b) == 2)
        return rows_dot(tracer, rows_transpose(tracer, b, place), a, place);
    const Value products = apply_operation(tracer, OP_MULTIPLY, (Value[]){a, b}, place);
    return number_value(rows_reduce(tracer, OP_ADD, products, place));
}

typedef struct {
    Value matrix;
    Subscript at[2];
} Column;

static Value column_entry(Tracer *tracer, Term row, const void *context) {
    Column column = *(const Column *)context;
    column.at[0].at = row;
    return read_elements(tracer, column.matrix, column.at, 2);
}

static Value column_of(Tracer *tracer, Term index, const void *context) {
    Column column = *(const Column *)context;
    column.at[1].at = index;
    return (column.matrix.kind == VALUE_ROWS ? long_rows : listed_rows)(
        tracer, length_of(column.matrix), column_entry, &column);
}

Value rows_transpose(Tracer *tracer, Value matrix, Place place) {
    const Column column = {matrix, {{.place = place}, {.place = place}}};
    return (matrix.kind == VALUE_ROWS ? listed_rows : long_rows)(
        tracer, shape_of(tracer, matrix, place).sizes[1], column_of, &column);
}

typedef struct {
    Value old, fresh;
    const Subscript *range;
} Splice;

static Value spliced_row(Tracer *tracer, Term row, const void *context) {
    const Splice *splice = context;
    Graph *graph = tracer->graph;
    const Term at = term_subtract(graph, row, constant(term_value(splice->range->at) - 1));
    const Term nearest = APPLY(graph, OP_MIN, APPLY(graph, OP_MAX, at, constant(1)),
                               constant((double)splice->range->count));
    const Value operands[] = {number_value(APPLY(graph, OP_EQUAL, at, nearest)),
                              is_array(splice->fresh) ? rows_at(tracer, splice->fresh, nearest)
                                                      : splice->fresh,
                              rows_at(tracer, splice->old, row)};
    return apply_operation(tracer, OP_WHERE, operands, splice->range->place);
}

Value rows_spliced(Tracer *tracer, Value old, const Subscript *range, Value fresh) {
    const Term last = constant(term_value(range->at) + (double)range->count - 1);
    known_index(tracer, range->at, length_of(old), range->place);
    known_index(tracer, last, length_of(old), range->place);
    return long_rows(tracer, length_of(old), spliced_row, &(Splice){old, fresh, range});
}
