#include "engine/data/data.h"

#include "engine/base/decimal.h"

#include <string.h>

void data_read_table(Arena *arena, DataTable *table, const char *path) {
    const char *at = text_file_read(arena, path, table->place)->text;
    size_t lines = 1;
    for (const char *c = at; *c; c++)
        lines += *c == '\n';
    do {
        const size_t length = strcspn(at, ",\n");
        char *name = arena_string(arena, at, length);
        for (char *c = name; (c = strpbrk(c, ". "));)
            *c = '_';
        PUSH(arena, table->columns, (DataColumn){name, NEW(arena, double, lines), NULL});
        at += length;
    } while (*at && *at++ == ',');
    for (at += strspn(at, "\n"); *at; at += strspn(at, "\n"), table->row_count++) {
        for (size_t i = 0; i < table->columns.count; i++) {
            DataColumn *column = &table->columns.items[i];
            const size_t length = strcspn(at, ",\n");
            const char *end = at;
            if (length)
                ((double *)column->values)[table->row_count] = decimal_read(at, &end);
            if ((!length || end != at + length) && !column->fault)
                column->fault = arena_format(arena, "%s, row %zu, column '%s' is not a number",
                                             path, table->row_count + 2, column->name);
            at += length + (at[length] == ',');
        }
    }
}
