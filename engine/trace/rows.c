// Makes long arrays, and reduces them.
#include "engine/graph/tabulate.h"
#include "engine/trace/long.h"

static bool is_long_already(const Tracer *tracer, size_t count) {
    for (size_t i = 0; count > tracer->most_written && i < tracer->long_counts.count; i++)
        if (tracer->long_counts.items[i] == count)
            return true;
    return false;
}

bool is_long(const Tracer *tracer, size_t count) {
    return (count > SHORT_ARRAY && count > tracer->most_written) || is_long_already(tracer, count);
}

bool has_rows(Value value) {
    for (size_t i = 0; value.kind == VALUE_ARRAY && i < value.array->count; i++) {
        if (has_rows(value.array->items[i]))
            return true;
        if (value.array->count > SHORT_DATA) // its items are alike, or it is refused elsewhere
            break;
    }
    return value.kind == VALUE_ROWS;
}

RowScope enter_rows(Tracer *tracer, size_t count) {
    if (count > tracer->most_written && !is_long_already(tracer, count))
        PUSH(tracer->arena, tracer->long_counts, count);
    Terms *tallies = &tracer->tallies;
    const RowScope scope = {
        graph_pattern(tracer->graph, count),
        {arena_copy(tracer->arena, tallies->items, tallies->count, sizeof(Term)), tallies->count,
         tallies->count}};
    memset(tallies->items, 0, tallies->count * sizeof(Term));
    tracer->graph->current = scope.pattern;
    return scope;
}

// Only one index of an array is looped over.
static Value all_written_out(Tracer *tracer, Value value) {
    if (!has_rows(value))
        return value;
    const Value items = written_out(tracer, value);
    const Value list = new_array(tracer, items.array->count, NOWHERE);
    for (size_t i = 0; i < list.array->count; i++)
        list.array->items[i] = share(all_written_out(tracer, items.array->items[i]));
    return list;
}

static Term reduce_pattern(Tracer *tracer, Loop *pattern, Operation operation, Term term) {
    spend(tracer, pattern->count / SUM_BLOCK, NOWHERE);
    return pattern_reduce(tracer->graph, pattern, operation, term);
}

Value leave_rows(Tracer *tracer, const RowScope *scope, Value element) {
    Graph *graph = tracer->graph;
    Rows *rows = NEW(tracer->arena, Rows, 1);
    *rows = (Rows){scope->pattern, share(all_written_out(tracer, unpack(tracer, element)))};
    graph->current = scope->pattern->parent;
    pattern_run_checks(graph, scope->pattern);
    for (size_t k = 0; k < tracer->tallies.count; k++) {
        Term *tally = &tracer->tallies.items[k];
        if (term_value(*tally) != 0)
            *tally = reduce_pattern(tracer, scope->pattern, OP_ADD, *tally);
        if (k < scope->tallies.count)
            *tally = term_add(graph, scope->tallies.items[k], *tally);
    }
    return (Value){.kind = VALUE_ROWS, .rows = rows};
}

Value long_rows(Tracer *tracer, size_t count, RowMaker *make, const void *context) {
    const RowScope scope = enter_rows(tracer, count);
    return leave_rows(tracer, &scope, make(tracer, loop_row(scope.pattern), context));
}

Value listed_rows(Tracer *tracer, size_t count, RowMaker *make, const void *context) {
    const Value array = new_array(tracer, count, NOWHERE);
    for (size_t i = 0; i < count; i++)
        array.array->items[i] = share(make(tracer, constant((double)i + 1), context));
    return array;
}

Value rows_from(Tracer *tracer, size_t count, RowMaker *make, const void *context) {
    const bool loops =
        (count > SHORT_DATA && count > tracer->most_written) || is_long_already(tracer, count);
    return (loops ? long_rows : listed_rows)(tracer, count, make, context);
}

static Value look_up_row(Tracer *tracer, Term row, const void *table) {
    return number_value(graph_look_up(tracer->graph, table, row));
}

// The traces of a job share their work on the same numbers, as these have the same Table.
static const Table *table_of(Tracer *tracer, const double *numbers, size_t count) {
    for (size_t i = 0; i < tracer->tables.count; i++)
        if (tracer->tables.items[i]->values == numbers && tracer->tables.items[i]->size == count)
            return tracer->tables.items[i];
    const Table *table = arena_copy(tracer->arena, &(Table){count, numbers}, 1, sizeof(Table));
    PUSH(tracer->arena, tracer->tables, table);
    return table;
}

Value column_of_numbers(Tracer *tracer, const double *numbers, size_t count) {
    return count > SHORT_DATA
               ? long_rows(tracer, count, look_up_row, table_of(tracer, numbers, count))
               : rows_of_numbers(tracer, numbers, count);
}

Value rows_of_numbers(Tracer *tracer, const double *numbers, size_t count) {
    if (count > tracer->most_written)
        return long_rows(tracer, count, look_up_row, table_of(tracer, numbers, count));
    return listed_rows(tracer, count, look_up_row, &(Table){count, numbers});
}

Value as_table(Tracer *tracer, Value list) {
    for (size_t i = 0; i < list.array->count; i++)
        if (list.array->items[i].kind != VALUE_NUMBER || !is_constant(list.array->items[i].number))
            return list;
    const size_t count = list.array->count;
    return long_rows(tracer, count, look_up_row,
                     table_of(tracer, rows_numbers(tracer, list, NOWHERE), count));
}

static Value copy_row(Tracer *tracer, Term row, const void *rows) {
    return element_at(tracer, rows, row);
}

Value written_out(Tracer *tracer, Value value) {
    value = unpack(tracer, value);
    if (value.kind != VALUE_ROWS)
        return value;
    const size_t count = length_of(value);
    const double *numbers = rank_of(value) == 1 && is_known(tracer, value, NOWHERE)
                                ? rows_numbers(tracer, value, NOWHERE)
                                : NULL;
    return numbers ? listed_rows(tracer, count, look_up_row, &(Table){count, numbers})
                   : listed_rows(tracer, count, copy_row, value.rows);
}

Value rows_at(Tracer *tracer, Value array, Term index) {
    if (array.kind == VALUE_ROWS)
        return element_at(tracer, array.rows, index);
    return read_elements(tracer, array, &(Subscript){.at = index}, 1);
}

Term rows_uniform(Tracer *tracer, uint64_t address, Term index) {
    return graph_row_uniform(tracer->graph, address, index);
}

static Term reduce_terms(Graph *graph, Operation operation, const Terms *terms) {
    Term total = terms->count ? terms->items[0] : constant(operation == OP_MULTIPLY);
    for (size_t i = 1; i < terms->count; i++)
        total = APPLY(graph, operation, total, terms->items[i]);
    return total;
}

Term rows_reduce(Tracer *tracer, Operation operation, Value array, Place place) {
    array = unpack(tracer, array);
    if (array.kind == VALUE_ROWS)
        return reduce_pattern(tracer, array.rows->pattern, operation,
                              rows_reduce(tracer, operation, array.rows->element, place));
    Terms terms = {0};
    if (!has_rows(array))
        terms = flatten(tracer, array, place);
    else
        for (size_t i = 0, count = shape_of(tracer, array, place).sizes[0]; i < count; i++) {
            const Term part = rows_reduce(tracer, operation, array.array->items[i], place);
            PUSH(tracer->arena, terms, part);
        }
    return reduce_terms(tracer->graph, operation, &terms);
}

bool is_known(Tracer *tracer, Value value, Place place) {
    value = unpack(tracer, value);
    bool known = true;
    if (value.kind == VALUE_ARRAY && has_rows(value)) {
        for (size_t i = 0; i < value.array->count; i++)
            known = known && is_known(tracer, value.array->items[i], place);
        return known;
    }
    const Rows *rows = value.kind == VALUE_ROWS ? value.rows : NULL;
    if (rows && is_laws(value))
        return false;
    const Terms terms = flatten(tracer, rows ? rows->element : value, place);
    for (size_t i = 0; i < terms.count; i++)
        known = known && (rows ? depends_on_turn_alone(tracer->graph, rows->pattern, terms.items[i])
                               : is_constant(terms.items[i]));
    return known;
}

const double *rows_numbers(Tracer *tracer, Value array, Place place) {
    array = unpack(tracer, array);
    if (array.kind == VALUE_ROWS && array.rows->element.kind == VALUE_NUMBER)
        return graph_turn_values(tracer->graph, array.rows->pattern, array.rows->element.number);
    const Terms terms = flatten(tracer, array, place);
    double *numbers = NEW(tracer->arena, double, terms.count);
    for (size_t i = 0; i < terms.count; i++) {
        if (!is_constant(terms.items[i]))
            return NULL;
        numbers[i] = term_value(terms.items[i]);
    }
    return numbers;
}
