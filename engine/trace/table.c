// Tables: named columns, kept in a frame.
#include "engine/data/table.h"
#include "engine/base/nearest.h"
#include "engine/trace/rows.h"
#include "engine/trace/steps.h"

Value table_create(Tracer *tracer, const char *name, const Names *columns) {
    Definition *definition = NEW(tracer->arena, Definition, 1);
    definition->name = name;
    definition->variables = *columns;
    return (Value){.kind = VALUE_TABLE, .table = frame_create(tracer, definition, NULL, NOWHERE)};
}

Value table_copy(Tracer *tracer, Value table) {
    const Definition *definition = table.table->definition;
    const Value copy = table_create(tracer, definition->name, &definition->variables);
    for (size_t k = 0; k < definition->variables.list.count; k++)
        table_columns(copy)[k] = share(table_columns(table)[k]);
    return copy;
}

static _Noreturn void refuse_column(Tracer *tracer, const Definition *table, const char *name,
                                    Place place) {
    enum { MOST_LISTED = 40 };
    Nearest nearest = {.wanted = name};
    const char *list = "";
    for (size_t k = 0; k < table->variables.list.count; k++) {
        const char *column = table->variables.list.items[k];
        nearest_offer(&nearest, column);
        if (k <= MOST_LISTED)
            list = arena_format(tracer->arena, "%s%s%s", list, k ? ", " : "",
                                k < MOST_LISTED ? column : "...");
    }
    trace_refuse(tracer, place, "the table %s has no column '%s'%s; it has %s", table->name, name,
                 nearest.best ? arena_format(tracer->arena, " (did you mean '%s'?)", nearest.best)
                              : "",
                 list);
}

static Value only_alike_column(Value table, const char *name) {
    const Names *names = &table.table->definition->variables;
    Value found = {.kind = VALUE_UNSET};
    size_t count = 0;
    for (size_t k = 0; k < names->list.count; k++)
        if (data_names_are_alike(names->list.items[k], name) && count++ == 0)
            found = table_columns(table)[k];
    return count == 1 ? found : (Value){.kind = VALUE_UNSET};
}

// Once, however often it is read.
static Value write_out_column(Tracer *tracer, Value table, Value column) {
    Value *place = table_columns(table);
    while (place->kind != VALUE_ROWS || place->rows != column.rows)
        place++;
    return *place = written_out(tracer, column);
}

Value table_column(Tracer *tracer, Value table, const char *name, Place place) {
    Value column = frame_find(table.table, name);
    if (column.kind == VALUE_UNSET)
        column = only_alike_column(table, name);
    if (column.kind == VALUE_UNSET)
        refuse_column(tracer, table.table->definition, name, place);
    if (column.kind == VALUE_UNUSABLE)
        trace_refuse(tracer, place, "%s", column.text);
    if (column.kind == VALUE_ROWS && length_of(column) <= tracer->most_written &&
        rows_numbers(tracer, column, place))
        column = write_out_column(tracer, table, column);
    return share(column);
}

Value table_matrix(Tracer *tracer, const Call *call) {
    const Value table = call->values[0];
    if (table.kind != VALUE_TABLE)
        trace_refuse(tracer, call->place, "columns takes a table of 'data', but this is %s",
                     describe(tracer, table));
    const Names *names = &table.table->definition->variables;
    const size_t count = names->list.count;
    size_t ends[] = {1, count};
    for (size_t k = 1; k < call->count; k++) {
        const double end = term_value(number_of(tracer, call->values[k], call->place));
        if (!(end >= (double)ends[0] && end <= (double)count) || end != floor(end))
            trace_refuse(tracer, call->place,
                         "the first and last column must be known, in order, and from 1 to %zu",
                         count);
        ends[k - 1] = (size_t)end;
    }
    const Value matrix = new_array(tracer, ends[1] - ends[0] + 1, call->place);
    for (size_t k = ends[0]; k <= ends[1]; k++)
        matrix.array->items[k - ends[0]] =
            table_column(tracer, table, names->list.items[k - 1], call->place);
    return matrix;
}
