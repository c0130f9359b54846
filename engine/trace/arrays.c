// The functions on arrays that the language cannot write for itself.
#include "engine/trace/long.h"

#include <stdlib.h>

static Value array_argument(Tracer *tracer, const Call *call, size_t k) {
    if (!is_array(call->values[k]))
        trace_refuse(tracer, call->place, "%s needs an array, but this is %s", call->name,
                     describe(tracer, call->values[k]));
    return call->values[k];
}

static Value vector_argument(Tracer *tracer, const Call *call) {
    if (rank_of(array_argument(tracer, call, 0)) != 1)
        trace_refuse(tracer, call->place, "%s needs an array of numbers, not of arrays",
                     call->name);
    return unpack(tracer, call->values[0]);
}

Value array_length(Tracer *tracer, const Call *call) {
    const Value array = array_argument(tracer, call, 0);
    if (array.kind == VALUE_ARRAY && array.array->count)
        usable(tracer, array.array->items[array.array->count - 1], call->place);
    return constant_value((double)length_of(array));
}

Value array_rank(Tracer *tracer, const Call *call) {
    (void)tracer;
    return constant_value((double)rank_of(call->values[0]));
}

Value array_size(Tracer *tracer, const Call *call) {
    const Shape shape = shape_of(tracer, call->values[0], call->place);
    return constant_value((double)shape_count(&shape));
}

Value array_is_long(Tracer *tracer, const Call *call) {
    return constant_value(has_rows(unpack(tracer, call->values[0])));
}

Value array_last(Tracer *tracer, const Call *call) {
    const Subscript last = {.at = array_length(tracer, call).number, .place = call->place};
    return read_elements(tracer, call->values[0], &last, 1);
}

static Value same_row(Tracer *tracer, Term row, const void *value) {
    (void)tracer;
    return value ? *(const Value *)value : number_value(row);
}

// All its elements are `value`, or else their own indices.
static Value filled(Tracer *tracer, Value size, const Value *value, Place place) {
    const size_t count = size_of(tracer, size, place);
    spend(tracer, 1, place);
    const bool loops = is_long(tracer, count) && !(value && has_rows(*value));
    return (loops ? long_rows : listed_rows)(tracer, count, same_row, value);
}

Value array_zeros(Tracer *tracer, const Call *call) {
    Value zeros = constant_value(0);
    for (size_t axis = call->count; axis-- > 0;)
        zeros = filled(tracer, call->values[axis], &zeros, call->place);
    return zeros;
}

Value array_range(Tracer *tracer, const Call *call) {
    return filled(tracer, call->values[0], NULL, call->place);
}

Value array_flatten(Tracer *tracer, const Call *call) {
    const Value array = unpack(tracer, call->values[0]);
    if (array.kind == VALUE_ROWS && shape_of(tracer, array, call->place).rank == 1)
        return array;
    const Terms terms = flatten(tracer, call->values[0], call->place);
    return array_of(tracer, terms.items, terms.count);
}

Value array_transpose(Tracer *tracer, const Call *call) {
    const Shape shape = shape_of(tracer, call->values[0], call->place);
    if (shape.rank != 2)
        trace_refuse(tracer, call->place, "transpose needs an array of rows of numbers");
    const Value matrix = unpack(tracer, call->values[0]);
    if (has_rows(matrix))
        return rows_transpose(tracer, matrix, call->place);
    const Terms terms = flatten(tracer, call->values[0], call->place);
    Term *turned = NEW(tracer->arena, Term, terms.count);
    for (size_t i = 0; i < terms.count; i++)
        turned[i % shape.sizes[1] * shape.sizes[0] + i / shape.sizes[1]] = terms.items[i];
    return unflatten(tracer, &(Shape){2, {shape.sizes[1], shape.sizes[0]}}, turned);
}

Value array_reduce(Tracer *tracer, const Call *call) {
    const Operation operation = call->function.builtin->operation;
    if (operation != OP_ADD && operation != OP_MULTIPLY &&
        term_value(array_size(tracer, call).number) == 0)
        trace_refuse(tracer, call->place, "the array is empty");
    return number_value(rows_reduce(tracer, operation, call->values[0], call->place));
}

Value array_extreme(Tracer *tracer, const Call *call) {
    if (call->count == 1) {
        array_argument(tracer, call, 0); // max(S - K) is most likely max(S - K, 0), mistyped
        return array_reduce(tracer, call);
    }
    Value extreme = call->values[0];
    for (size_t k = 1; k < call->count; k++)
        extreme = apply_operation(tracer, call->function.builtin->operation,
                                  (Value[]){extreme, call->values[k]}, call->place);
    return extreme;
}

Value array_cumsum(Tracer *tracer, const Call *call) {
    const Value array = vector_argument(tracer, call);
    if (array.kind == VALUE_ROWS)
        return rows_cumsum(tracer, array, call->place);
    const Terms terms = flatten(tracer, array, call->place);
    for (size_t i = 1; i < terms.count; i++)
        terms.items[i] = term_add(tracer->graph, terms.items[i - 1], terms.items[i]);
    return array_of(tracer, terms.items, terms.count);
}

// Sums over the last index of a and the first of b.
Value array_dot(Tracer *tracer, const Call *call) {
    const Shape left = shape_of(tracer, array_argument(tracer, call, 0), call->place);
    const Shape right = shape_of(tracer, array_argument(tracer, call, 1), call->place);
    const size_t inner = right.sizes[0];
    if (left.rank > 2 || right.rank > 2 || left.sizes[left.rank - 1] != inner)
        trace_refuse(tracer, call->place, "the sizes differ: dot meets %zu numbers with %zu",
                     left.sizes[left.rank - 1], inner);
    if (has_rows(unpack(tracer, call->values[0])) || has_rows(unpack(tracer, call->values[1])))
        return rows_dot(tracer, call->values[0], call->values[1], call->place);
    Shape shape = {0};
    const size_t rows = left.rank == 2 ? shape.sizes[shape.rank++] = left.sizes[0] : 1;
    const size_t columns = right.rank == 2 ? shape.sizes[shape.rank++] = right.sizes[1] : 1;
    spend(tracer, rows * columns * (inner / 2 + 1), call->place);
    const Term *a = flatten(tracer, call->values[0], call->place).items;
    const Term *b = flatten(tracer, call->values[1], call->place).items;
    Term *sums = NEW(tracer->arena, Term, rows * columns);
    for (size_t i = 0; i < rows * columns; i++)
        for (size_t k = 0; k < inner; k++)
            sums[i] = APPLY(tracer->graph, OP_FMA, a[i / columns * inner + k],
                            b[k * columns + i % columns], sums[i]);
    return unflatten(tracer, &shape, sums);
}

static int compare_constants(const void *a, const void *b) {
    const double x = term_value(*(const Term *)a);
    const double y = term_value(*(const Term *)b);
    return (x > y) - (x < y);
}

static void order_pair(Tracer *tracer, Term *low, Term *high) {
    const Term least = APPLY(tracer->graph, OP_MIN, *low, *high);
    *high = APPLY(tracer->graph, OP_MAX, *low, *high);
    *low = least;
    spend(tracer, 1, NOWHERE);
}

// Batcher's odd-even merge network: the same comparisons in every lane.
static void sort_by_network(Tracer *tracer, Term *x, size_t n) {
    for (size_t run = 1; run < n; run *= 2)
        for (size_t gap = run; gap > 0; gap /= 2)
            for (size_t start = gap % run; start + gap < n; start += 2 * gap)
                for (size_t i = start; i < start + gap && i + gap < n; i++)
                    if (i / (2 * run) == (i + gap) / (2 * run))
                        order_pair(tracer, &x[i], &x[i + gap]);
}

Value array_sort(Tracer *tracer, const Call *call) {
    const Value array = vector_argument(tracer, call);
    if (array.kind == VALUE_ROWS)
        return rows_sort(tracer, array, call->place);
    const Terms terms = flatten(tracer, array, call->place);
    spend(tracer, 2 * terms.count, call->place);
    bool known = true;
    for (size_t i = 0; i < terms.count; i++)
        known = known && !isnan(term_value(terms.items[i]));
    if (known)
        qsort(terms.items, terms.count, sizeof *terms.items, compare_constants);
    else
        sort_by_network(tracer, terms.items, terms.count);
    return array_of(tracer, terms.items, terms.count);
}
