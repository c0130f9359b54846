#include "engine/data/data.h"

#include "engine/base/text_file.h"
#include "engine/data/from_csv.h"
#include "engine/data/from_hdf5.h"

#include <stdio.h>
#include <string.h>

static const char *compose(Import *import, const char *format, va_list list) {
    char cause[ERROR_MESSAGE_SIZE / 2];
    (void)vsnprintf(cause, sizeof cause, format, list);
    return arena_format(import->arena, "'%s'%s", import->table->path, cause);
}

const char *import_message(Import *import, const char *format, ...) {
    va_list list;
    va_start(list, format);
    const char *message = compose(import, format, list);
    va_end(list);
    return message;
}

void import_refuse(Import *import, const char *format, ...) {
    va_list list;
    va_start(list, format);
    const char *message = compose(import, format, list);
    va_end(list);
    refuse(&import->scratch, import->table->place, "%s", message);
}

const char *import_advice(Import *import, const char *option) {
    return arena_format(&import->scratch, "write `%s: {file: ..., %s}`", import->table->name,
                        option);
}

const char *import_missing_advice(Import *import) {
    return arena_format(&import->scratch,
                        "fill it in or delete the row; or %s, and test for it with is_missing()",
                        import_advice(import, "missing: nan"));
}

void import_check_size(Import *import, size_t rows, size_t columns) {
    if (columns > MAX_DATA_COLUMNS)
        import_refuse(import, " has %zu columns; the limit is 100,000", columns);
    if (columns && rows > MAX_DATA_CELLS / columns)
        import_refuse(import, " has %zu rows of %zu columns; the limit is 250,000,000 cells", rows,
                      columns);
}

void import_columns(Import *import, const char *const *headings, size_t count) {
    const size_t given = import->format->names.count;
    if (given && given != count)
        import_refuse(import, " has %zu columns, but 'names' lists %zu", count, given);
    data_name_columns(import->arena, import->table, given ? import->format->names.items : headings,
                      count);
}

static void read_file(void *context) {
    Import *import = context;
    DataTable *table = import->table;
    file_size(&import->scratch, table->path, table->place);
    const bool hdf5 = is_hdf5_file(table->path);
    if (hdf5 && import->format->labels.count)
        import_refuse(import, " is an HDF5 file, and 'labels' is only for text files");
    if (hdf5)
        import_hdf5(import);
    else
        import_csv(import);
    if (table->row_count == 0)
        import_refuse(import, " has no rows of data");
    for (size_t i = 0; i < table->columns.count; i++) {
        DataColumn *column = &table->columns.items[i];
        if (column->fault)
            column->values = NULL;
        else
            column->digest = data_digest(column->values, table->row_count);
    }
}

static void guard_scratch(void *context) {
    Import *import = context;
    if (!arena_guard(&import->scratch, import->arena->error, read_file, import))
        arena_escape(import->arena);
}

void data_read_table(Arena *arena, DataTable *table, const DataFormat *format) {
    Import import = {.arena = arena, .table = table, .format = format};
    const bool read = arena_guard(arena, arena->error, guard_scratch, &import);
    arena_free(&import.scratch);
    if (!read)
        arena_escape(arena);
}
