// Long arrays in memory: for sorting, for running sums, and for setting elements.
#include "engine/trace/long.h"

#include <stdlib.h>

// A loop that writes an array, as far out as what it reads allows.
typedef struct {
    Loop *loop, *outer;
    Carry *array;
    Terms terms; // of the row's element
} Writer;

static Writer open_writer(Tracer *tracer, Term node, const Rows *rows) {
    Graph *graph = tracer->graph;
    Writer writer = {.outer = graph->current, .terms = flatten(tracer, rows->element, NOWHERE)};
    graph->current = graph_node(graph, term_node(node))->loop;
    for (size_t k = 0; k < writer.terms.count; k++) {
        Loop *home = pattern_home(graph, rows->pattern, writer.terms.items[k]);
        graph->current = home->depth > graph->current->depth ? home : graph->current;
    }
    writer.loop = graph_open_counted(graph, rows->pattern->count, LOOP_PLAIN);
    writer.array = graph_carry(graph, node);
    writer.terms = flatten(tracer, element_in(tracer, rows, writer.loop), NOWHERE);
    return writer;
}

static Term close_writer(Graph *graph, const Writer *writer, double first) {
    const double width = (double)writer->terms.count;
    const Term start = term_multiply(graph, loop_row(writer->loop), constant(width));
    for (size_t k = 0; k < writer->terms.count; k++)
        writer->array->next = graph_store(
            graph, writer->array->next, term_add(graph, start, constant(first - width + (double)k)),
            writer->terms.items[k], constant(1));
    graph_close_counted(graph);
    graph->current = writer->outer;
    return writer->array->result;
}

static bool is_zero(Value value) {
    return value.kind == VALUE_NUMBER && same_term(value.number, constant(0));
}

Term store_rows(Tracer *tracer, Term node, Value value, double first) {
    value = unpack(tracer, value);
    if (is_zero(value) || (value.kind == VALUE_ROWS && is_zero(value.rows->element)))
        return node;
    if (value.kind == VALUE_NUMBER)
        return graph_store(tracer->graph, node, constant(first), value.number, constant(1));
    if (value.kind == VALUE_ROWS) {
        const Writer writer = open_writer(tracer, node, value.rows);
        return close_writer(tracer->graph, &writer, first);
    }
    const Shape item =
        value.array->count ? shape_of(tracer, value.array->items[0], NOWHERE) : (Shape){0};
    for (size_t i = 0; i < value.array->count; i++)
        node = store_rows(tracer, node, value.array->items[i],
                          first + (double)(i * shape_count(&item)));
    return node;
}

typedef struct {
    Term node, first;
    Shape item;
} View;

static Value view_row(Tracer *tracer, Term row, const void *context) {
    const View *view = context;
    Graph *graph = tracer->graph;
    const Term before = term_multiply(graph, term_subtract(graph, row, constant(1)),
                                      constant((double)shape_count(&view->item)));
    const bool plain = !view->item.rank && term_value(view->first) == 1;
    return view_stored(tracer, view->node, &view->item,
                       plain ? row : term_add(graph, view->first, before));
}

Value view_stored(Tracer *tracer, Term node, const Shape *shape, Term first) {
    if (!shape->rank)
        return number_value(graph_load(tracer->graph, node, first));
    View view = {node, first, {.rank = shape->rank - 1}};
    bool loops = is_long(tracer, shape->sizes[0]);
    for (size_t axis = 1; axis < shape->rank; axis++) {
        view.item.sizes[axis - 1] = shape->sizes[axis];
        loops = loops && !is_long(tracer, shape->sizes[axis]);
    }
    return (loops ? long_rows : listed_rows)(tracer, shape->sizes[0], view_row, &view);
}

// A copy that may be changed, or NULL unless all are known before the run and none is NaN.
static double *known_numbers(Tracer *tracer, Value array, Place place) {
    const double *numbers = rows_numbers(tracer, array, place);
    for (size_t i = 0; numbers && i < length_of(array); i++)
        if (isnan(numbers[i]))
            return NULL;
    spend(tracer, numbers ? length_of(array) / 16 : 0, place);
    return numbers ? arena_copy(tracer->arena, numbers, length_of(array), sizeof *numbers) : NULL;
}

Value rows_cumsum(Tracer *tracer, Value array, Place place) {
    Graph *graph = tracer->graph;
    const size_t count = length_of(array);
    double *sums = known_numbers(tracer, array, place);
    for (size_t i = 1; sums && i < count; i++)
        sums[i] += sums[i - 1];
    if (sums)
        return rows_of_numbers(tracer, sums, count);
    const Writer writer = open_writer(tracer, graph_blank(graph, count), array.rows);
    Carry *sum = graph_carry(graph, constant(0));
    *writer.terms.items = sum->next = term_add(graph, sum->current, *writer.terms.items);
    return view_stored(tracer, close_writer(graph, &writer, 1), &(Shape){1, {count}}, constant(1));
}

static int compare_numbers(const void *a, const void *b) {
    const double x = *(const double *)a;
    const double y = *(const double *)b;
    return x != y ? (x > y) - (x < y) : (signbit(y) != 0) - (signbit(x) != 0);
}

Value rows_sort(Tracer *tracer, Value array, Place place) {
    Graph *graph = tracer->graph;
    const size_t count = length_of(array);
    double *numbers = known_numbers(tracer, array, place);
    if (numbers) {
        qsort(numbers, count, sizeof *numbers, compare_numbers);
        return rows_of_numbers(tracer, numbers, count);
    }
    const Term node = pack(tracer, array, place).stored->node;
    return view_stored(tracer, graph_sort(graph, node, node), &(Shape){1, {count}}, constant(1));
}
