// The functions on arrays that the language cannot write for itself.
#include "engine/trace/steps.h"

#include <stdlib.h>

static Value array_argument(Tracer *tracer, const Call *call, size_t k) {
    if (!is_array(call->values[k]))
        trace_refuse(tracer, call->place, "%s needs an array, but this is %s", call->name,
                     describe(tracer, call->values[k]));
    return call->values[k];
}

static Terms vector_argument(Tracer *tracer, const Call *call) {
    if (rank_of(array_argument(tracer, call, 0)) != 1)
        trace_refuse(tracer, call->place, "%s needs an array of numbers, not of arrays",
                     call->name);
    return flatten(tracer, call->values[0], call->place);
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

Value array_last(Tracer *tracer, const Call *call) {
    const Subscript last = {.at = array_length(tracer, call).number, .place = call->place};
    return read_elements(tracer, call->values[0], &last, 1);
}

Value array_zeros(Tracer *tracer, const Call *call) {
    Value zeros = constant_value(0);
    for (size_t axis = call->count; axis-- > 0;) {
        const Value row = share(zeros);
        zeros = new_array(tracer, size_of(tracer, call->values[axis], call->place), call->place);
        for (size_t i = 0; i < zeros.array->count; i++)
            zeros.array->items[i] = row;
    }
    return zeros;
}

Value array_range(Tracer *tracer, const Call *call) {
    const Value range = array_zeros(tracer, call);
    for (size_t i = 0; i < range.array->count; i++)
        range.array->items[i] = constant_value((double)i + 1);
    return range;
}

Value array_flatten(Tracer *tracer, const Call *call) {
    const Terms terms = flatten(tracer, call->values[0], call->place);
    return array_of(tracer, terms.items, terms.count);
}

Value array_transpose(Tracer *tracer, const Call *call) {
    const Shape shape = shape_of(tracer, call->values[0], call->place);
    if (shape.rank != 2)
        trace_refuse(tracer, call->place, "transpose needs an array of rows of numbers");
    const Terms terms = flatten(tracer, call->values[0], call->place);
    Term *turned = NEW(tracer->arena, Term, terms.count);
    for (size_t i = 0; i < terms.count; i++)
        turned[i % shape.sizes[1] * shape.sizes[0] + i / shape.sizes[1]] = terms.items[i];
    return unflatten(tracer, &(Shape){2, {shape.sizes[1], shape.sizes[0]}}, turned);
}

Value array_reduce(Tracer *tracer, const Call *call) {
    const Operation operation = call->function.builtin->operation;
    const Terms terms = flatten(tracer, call->values[0], call->place);
    if (!terms.count && operation != OP_ADD && operation != OP_MULTIPLY)
        trace_refuse(tracer, call->place, "the array is empty");
    Term total = terms.count ? terms.items[0] : constant(operation == OP_MULTIPLY);
    for (size_t i = 1; i < terms.count; i++)
        total = APPLY(tracer->graph, operation, total, terms.items[i]);
    return number_value(total);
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
    const Terms terms = vector_argument(tracer, call);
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
    const Terms terms = vector_argument(tracer, call);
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
