// Decides which rows below the header are data. None that may be is passed over in silence.
#include "engine/data/from_csv.h"

#include "engine/base/text_file.h"
#include "engine/data/cell.h"
#include "engine/data/layout.h"
#include "engine/data/text_column.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define MAX_CSV_BYTES ((size_t)2 << 30U)

enum { MOST_NOTES = 50 };

typedef struct {
    Import *import;
    TextLayout layout;
    TextColumn *columns;
    // Blank rows and lone texts, which are data only if more data follows them.
    LIST(Record) waiting;
    size_t notes;              // among those
    size_t blanks, gaps;       // blank rows passed over within the data, and their runs
    Record first_blank, total; // the latter is the last row that calls itself one
    size_t total_number, total_count;
} Filling;

static bool is_comment(const Filling *filling, const Record *record) {
    const char *start = record->start;
    const bool marked = start[0] == '#' && start[1] && strchr(" #\n", start[1]);
    const bool fence = strncmp(start, "```", 3) == 0; // copied along from a page
    return (marked || fence) && (record->width == 1 || filling->layout.numeric[0]);
}

static bool is_total(const Record *record) {
    static const char *const WORDS[] = {"total",  "totals", "total:",  "grand total",
                                        "sum",    "summe",  "gesamt",  "totale",
                                        "totaal", "somme",  "average", "mean"};
    for (size_t i = 0; i < record->width && i < 2; i++)
        for (size_t k = 0; record->cells[i][0] >= 'A' && k < COUNT_OF(WORDS); k++)
            if (strcasecmp(record->cells[i], WORDS[k]) == 0)
                return true;
    return false;
}

// With a cell too many or too few, any of the others may be in the wrong column.
static void check_cells(Filling *filling, const Record *record) {
    Import *import = filling->import;
    const TextLayout *layout = &filling->layout;
    const DataColumn *columns = import->table->columns.items;
    if (record->unclosed)
        import_refuse(import, ", %s: a quote (\") is opened and never closed",
                      record_name(&import->scratch, record));
    if (record->width > layout->width)
        import_refuse(import,
                      ", %s, column %zu: the row has %zu cells, but the header only %zu; a cell "
                      "that holds the delimiter, as a decimal comma may, needs quotes",
                      record_name(&import->scratch, record), layout->width + 1, record->width,
                      layout->width);
    for (size_t i = record->count; record->width && i < layout->width; i++)
        if (layout->numeric[i])
            import_refuse(import,
                          ", %s, column '%s': a value is missing, as the row has only %zu of %zu "
                          "cells; give it a delimiter for each, so that it is clear which",
                          record_name(&import->scratch, record), columns[i].name, record->count,
                          layout->width);
}

static void add_row(Filling *filling, const Record *record) {
    Import *import = filling->import;
    check_cells(filling, record);
    for (size_t i = 0; i < filling->layout.width; i++)
        text_column_add(import, &filling->columns[i], record, record_cell(record, i));
    import->table->row_count++;
    if (is_total(record)) {
        filling->total = *record;
        filling->total_number = import->table->row_count;
        filling->total_count++;
    }
}

// An empty line is a missing value only in a single column. Bare delimiters may be several.
static bool may_be_missing(const Filling *filling, const Record *blank) {
    return filling->layout.width == 1 || blank->count > 1;
}

static bool is_surely_missing(const Filling *filling, const Record *blank) {
    const BlankRows rule = filling->import->format->blank_rows;
    return rule ? rule == BLANKS_MISSING : filling->layout.width == 1 && *blank->start == '"';
}

static bool counts_as_missing(const Filling *filling, const Record *blank) {
    const DataFormat *format = filling->import->format;
    return is_surely_missing(filling, blank) ||
           (!format->blank_rows && format->keeps_missing && may_be_missing(filling, blank));
}

static void add_waiting(Filling *filling, size_t count) {
    const size_t blanks = filling->blanks;
    for (size_t i = 0; i < count; i++) {
        const Record *record = &filling->waiting.items[i];
        if (record->width || counts_as_missing(filling, record))
            add_row(filling, record);
        else if (may_be_missing(filling, record) && filling->blanks++ == 0)
            filling->first_blank = *record;
    }
    filling->gaps += filling->blanks > blanks;
    filling->waiting.count = filling->notes = 0;
}

static void take_record(Filling *filling, const Record *record) {
    Arena *arena = &filling->import->scratch;
    const bool note = record->width == 1 && filling->notes < MOST_NOTES &&
                      cell_read(record->cells[0]).kind == CELL_TEXT;
    if (record->width && !note) {
        add_waiting(filling, filling->waiting.count);
        add_row(filling, record);
    } else if (note || may_be_missing(filling, record) || counts_as_missing(filling, record) ||
               !filling->waiting.count) {
        const Record copy = record_copy(arena, record);
        PUSH(arena, filling->waiting, copy);
        filling->notes += note;
    }
}

static void remark(Import *import, const char *message) {
    PUSH(import->arena, import->table->remarks, message);
}

// Lone texts at the foot are notes below a blank row, or if they are words where the first of
// several columns has numbers.
static void end_rows(Filling *filling) {
    Import *import = filling->import;
    const Record *rows = filling->waiting.items;
    const bool words_stand_out = filling->layout.width > 1 && filling->layout.numeric[0];
    size_t data = 0;
    for (; data < filling->waiting.count; data++) {
        const Record *record = &rows[data];
        if (record->width ? words_stand_out && strchr(record->cells[0], ' ')
                          : !is_surely_missing(filling, record))
            break;
    }
    for (size_t i = data; i < filling->waiting.count; i++) {
        if (rows[i].width) {
            remark(import, import_message(import, ": the text from %s on is taken for a note",
                                          record_name(&import->scratch, &rows[i])));
            break;
        }
    }
    add_waiting(filling, data);
}

// In a single column a blank line is the cell itself, unless one stands between all the rows.
static void judge_blanks(Filling *filling) {
    Import *import = filling->import;
    if (!filling->blanks || import->format->blank_rows)
        return;
    const size_t rows = import->table->row_count;
    const bool double_spaced =
        rows > 2 && filling->gaps + 1 >= rows && filling->blanks == filling->gaps;
    const char *where = record_name(&import->scratch, &filling->first_blank);
    const char *skip = import_advice(import, "blank_rows: skip");
    DataColumn *column = import->table->columns.items;
    if (filling->layout.width > 1 || double_spaced)
        remark(import, import_message(
                           import,
                           ": %zu blank row%s within the data left out, the first being %s. If "
                           "that is right, %s; if values are missing there, `missing: nan`",
                           filling->blanks, filling->blanks > 1 ? "s were" : " was", where, skip));
    else if (!column->fault)
        column->fault = import_message(import,
                                       ", %s, column '%s': the value is missing (the line is "
                                       "blank); %s. If blank lines are only layout, %s",
                                       where, column->name, import_missing_advice(import), skip);
}

static void check_total(Filling *filling) {
    Import *import = filling->import;
    const size_t row = filling->total.row;
    if (filling->total_count && filling->total_count <= 2 && !import->format->last_row &&
        filling->total_number == import->table->row_count)
        import_refuse(
            import,
            ", %s: the last row looks like a total of the others; %s to leave it out, or "
            "`last_row: %zu` to keep it",
            record_name(&import->scratch, &filling->total),
            import_advice(import, arena_format(&import->scratch, "last_row: %zu", row - 1)), row);
}

// Whether the last number is the greatest, and the sum of at least four others, to the cent.
static bool ends_in_its_sum(const double *values, size_t rows) {
    double sum = 0;
    size_t terms = 0;
    for (size_t row = 0; row + 1 < rows; row++) {
        sum += isnan(values[row]) ? 0 : values[row];
        terms += fabs(values[row]) > 0;
        if (fabs(values[row]) >= fabs(values[rows - 1]))
            return false;
    }
    return terms >= 4 && fabs(sum - values[rows - 1]) < fmin(0.005, 1e-4 * fabs(sum));
}

static void check_unlabelled_total(Import *import) {
    const DataTable *table = import->table;
    for (size_t i = 0; !import->format->last_row && i < table->columns.count; i++) {
        const DataColumn *column = &table->columns.items[i];
        if (column->fault || !ends_in_its_sum(column->values, table->row_count))
            continue;
        remark(import, import_message(import,
                                      ": the last number of column '%s' is the sum of those above, "
                                      "and is taken for data; %s with the last row that is",
                                      column->name, import_advice(import, "last_row: N")));
        return;
    }
}

static void make_columns(Filling *filling, const Source *source) {
    Import *import = filling->import;
    const size_t width = filling->layout.width;
    size_t room = 1;
    for (const char *end = source->text; (end = strchr(end, '\n')); end++)
        room++;
    if (import->format->last_row && import->format->last_row < room)
        room = import->format->last_row;
    import_check_size(import, room, width);
    import_columns(import, filling->layout.headings, width);
    filling->columns = NEW(&import->scratch, TextColumn, width);
    for (size_t i = 0; i < width; i++)
        filling->columns[i] =
            (TextColumn){.column = &import->table->columns.items[i], .room = room};
    for (size_t k = 0; k < import->format->labels.count; k++) {
        const char *name = import->format->labels.items[k];
        const DataColumn *column = data_find_column(import->table, name);
        if (!column)
            import_refuse(import, " has no column '%.60s' for 'labels'; it has %s", name,
                          data_list_columns(&import->scratch, import->table));
        filling->columns[column - import->table->columns.items].labels =
            NEW(&import->scratch, Names, 1);
    }
}

void import_csv(Import *import) {
    const DataFormat *format = import->format;
    if (format->dataset)
        import_refuse(import, " is not an HDF5 file, so it has no 'dataset'");
    const Source *source =
        text_file_read_as(&import->scratch, import->table->path,
                          (TextRules){MAX_CSV_BYTES, format->encoding}, import->table->place);
    Filling filling = {.import = import, .layout = layout_find(import, source)};
    make_columns(&filling, source);
    Records records = records_open(&import->scratch, source, filling.layout.delimiter);
    for (Record record;
         records_next(&records, &record) && (!format->last_row || record.row <= format->last_row);)
        if (record.row >= filling.layout.first_row && !is_comment(&filling, &record))
            take_record(&filling, &record);
    end_rows(&filling);
    judge_blanks(&filling);
    check_total(&filling);
    text_columns_settle(import, filling.columns, filling.layout.width, filling.layout.delimiter);
    check_unlabelled_total(import);
}
