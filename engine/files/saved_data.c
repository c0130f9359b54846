#include "engine/files/saved_data.h"

// Lists, rather than a group for each column, since a table may be very wide.
static void transfer_headings(Archive *archive, DataTable *table) {
    Arena *arena = archive_arena(archive);
    size_t count = table->columns.count;
    const char **names = NEW(arena, const char *, count);
    const char **faults = NEW(arena, const char *, count);
    int64_t *written = NEW(arena, int64_t, count);
    for (size_t i = 0; i < count; i++) {
        const DataColumn *column = &table->columns.items[i];
        names[i] = column->name;
        faults[i] = column->fault ? column->fault : "";
        written[i] = (int64_t)column->digest;
    }
    size_t fault_count = count;
    Shape shape = {1, {count}};
    const int64_t *digests = written;
    archive_texts(archive, "columns", &count, &names);
    archive_texts(archive, "faults", &fault_count, &faults);
    archive_integers(archive, "digests", &shape, &digests);
    archive_expect(archive, fault_count == count && shape_count(&shape) == count);
    for (size_t i = 0; archive_is_reading(archive) && i < count; i++)
        PUSH(arena, table->columns,
             (DataColumn){names[i], NULL, *faults[i] ? faults[i] : NULL, (uint64_t)digests[i]});
}

static void transfer_values(Archive *archive, DataTable *table, bool wanted) {
    const bool reading = archive_is_reading(archive);
    archive_enter(archive, "values");
    for (size_t i = 0; wanted && i < table->columns.count; i++) {
        DataColumn *column = &table->columns.items[i];
        if (reading ? !archive_has_member(archive, column->name) : !column->values)
            continue;
        Shape shape = {1, {table->row_count}};
        archive_unchecked_reals(archive, column->name, &shape, &column->values);
        archive_expect(
            archive, !reading || (shape_count(&shape) == table->row_count &&
                                  data_digest(column->values, table->row_count) == column->digest));
    }
    archive_leave(archive);
}

static void transfer_table(Archive *archive, DataTable *table, bool with_values) {
    uint64_t rows = table->row_count;
    archive_enter(archive, table->name);
    archive_word(archive, "file", &table->path);
    archive_count(archive, "rows", &rows);
    table->row_count = (size_t)rows;
    transfer_headings(archive, table);
    if (archive_is_reading(archive) ? archive_has_member(archive, "remarks")
                                    : table->remarks.count > 0)
        archive_texts(archive, "remarks", &table->remarks.count, &table->remarks.items);
    transfer_values(archive, table, with_values);
    archive_leave(archive);
}

void transfer_data(Archive *archive, DataTables *tables, bool with_values) {
    const bool reading = archive_is_reading(archive);
    if (reading ? !archive_has_member(archive, "data") : !tables->count)
        return;
    archive_enter(archive, "data");
    const size_t count = reading ? archive_member_count(archive) : tables->count;
    for (size_t i = 0; i < count; i++) {
        DataTable table =
            reading ? (DataTable){.name = archive_member_name(archive, i)} : tables->items[i];
        transfer_table(archive, &table, with_values);
        if (reading)
            PUSH(archive_arena(archive), *tables, table);
    }
    archive_leave(archive);
}
