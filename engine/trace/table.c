// Tables: named columns, kept in a frame.
#include "engine/base/nearest.h"
#include "engine/trace/rows.h"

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
    enum { MOST_LISTED = 12 };
    Nearest nearest = {.wanted = name};
    const char *list = "";
    for (size_t k = 0; k < table->variables.list.count; k++) {
        const char *column = table->variables.list.items[k];
        nearest_offer(&nearest, column);
        if (k <= MOST_LISTED)
            list = arena_format(tracer->arena, "%s%s%s", list, k ? ", " : "; it has ",
                                k < MOST_LISTED ? column : "...");
    }
    trace_refuse(tracer, place, "the table %s has no column '%s'%s", table->name, name,
                 nearest.best ? nearest_hint(tracer->arena, &nearest) : list);
}

Value table_column(Tracer *tracer, Value table, const char *name, Place place) {
    const Value column = frame_find(table.table, name);
    if (column.kind == VALUE_UNSET)
        refuse_column(tracer, table.table->definition, name, place);
    if (column.kind == VALUE_UNUSABLE)
        trace_refuse(tracer, place, "%s", column.text);
    return share(column);
}
