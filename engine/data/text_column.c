#include "engine/data/text_column.h"

#include "engine/base/utf8.h"
#include "engine/data/cell.h"

#include <math.h>
#include <string.h>

enum { POINT, COMMA };

static const char MARKS[] = ".,";

static const char *quote(Import *import, const char *text) {
    char *shown = arena_format(&import->scratch, "'%.*s'", (int)strnlen(text, 40), text);
    utf8_repair(shown);
    for (char *at = shown; (at = strchr(at, '\n'));)
        *at = ' ';
    return shown;
}

static void fail_at(Import *import, TextColumn *column, const char *where, const char *cause) {
    if (!column->column->fault)
        column->column->fault =
            import_message(import, ", %s, column '%s': %s", where, column->column->name, cause);
}

static void fail(Import *import, TextColumn *column, const Record *record, const char *cause) {
    fail_at(import, column, record_name(&import->scratch, record), cause);
}

static bool looks_like_date(const char *text) {
    const size_t length = strspn(text, "0123456789");
    return length && length <= 4 && text[length] && strchr("-/.:", text[length]) &&
           strspn(text + length + 1, "0123456789-/.: TZ+") + length + 1 == strlen(text) &&
           (text[length] == ':' || strchr(text + length + 1, text[length]));
}

static const char *explain(Import *import, const char *name, CellKind kind, const char *text) {
    Arena *arena = &import->scratch;
    if (kind == CELL_MISSING)
        return arena_format(arena, "the value is missing (%s); %s",
                            *text ? quote(import, text) : "the cell is empty",
                            import_missing_advice(import));
    if (kind == CELL_TOO_LARGE)
        return arena_format(arena, "%s is too large for a double", quote(import, text));
    if (looks_like_date(text))
        return arena_format(arena, "%s is a date or a time, not a number", quote(import, text));
    if (import->table->row_count)
        return arena_format(arena, "%s is not a number", quote(import, text));
    return arena_format(arena,
                        "%s is not a number; if the data start further down, %s; if the column "
                        "names groups, `labels: [%s]` numbers them",
                        quote(import, text), import_advice(import, "first_row: N"), name);
}

static void note_mark(Import *import, TextColumn *column, const Record *record, const char *text,
                      Cell cell) {
    Arena *arena = &import->scratch;
    Witness *witness = &(cell.doubtful ? column->doubts : column->proofs)[cell.decimal == ','];
    if (!witness->text)
        *witness = (Witness){record_name(arena, record), quote(import, text)};
    if (cell.doubtful && !column->doubtful_marks)
        column->doubtful_marks = NEW(arena, char, column->room);
    if (cell.doubtful)
        column->doubtful_marks[import->table->row_count] = cell.decimal;
}

// Labels are numbered from 1, as they first appear. Any text is one: NA may be North America.
static Cell read_label(Import *import, Names *labels, const char *text) {
    if (!*text)
        return cell_read(text);
    size_t number = names_find(labels, text);
    if (number == NOT_FOUND)
        number = names_add(&import->scratch, labels, arena_format(&import->scratch, "%s", text));
    return (Cell){CELL_NUMBER, .value = (double)number + 1};
}

void text_column_add(Import *import, TextColumn *column, const Record *record, const char *text) {
    if (column->column->fault)
        return;
    const Cell cell = column->labels ? read_label(import, column->labels, text) : cell_read(text);
    if (cell.kind != CELL_NUMBER && (cell.kind != CELL_MISSING || !import->format->keeps_missing)) {
        fail(import, column, record, explain(import, column->column->name, cell.kind, text));
        return;
    }
    if (cell.currency && column->currency && cell.currency != column->currency)
        fail(import, column, record,
             arena_format(&import->scratch, "%s is in another currency than the rows above",
                          quote(import, text)));
    column->currency = cell.currency ? cell.currency : column->currency;
    if (cell.decimal)
        note_mark(import, column, record, text, cell);
    if (!column->values)
        column->values = NEW(import->arena, double, column->room);
    column->values[import->table->row_count] = cell.value;
}

static char only_mark(bool point, bool comma) {
    return (char)(point == comma ? '\0' : MARKS[comma]);
}

static void check_proofs(Import *import, TextColumn *column) {
    Arena *arena = &import->scratch;
    const Witness *proofs = column->proofs;
    const char given = import->format->decimal;
    const Witness *against = &proofs[given == '.'];
    if (given && against->text)
        fail_at(import, column, against->where,
                arena_format(arena, "%s is not a number with the decimal mark '%c'", against->text,
                             given));
    if (proofs[POINT].text && proofs[COMMA].text)
        fail_at(import, column, proofs[COMMA].where,
                arena_format(arena, "%s has a decimal comma, but %s in %s a decimal point",
                             proofs[COMMA].text, proofs[POINT].text, proofs[POINT].where));
}

// The column speaks first, then the file. With no proof anywhere, 1.234 is a fraction, except
// among semicolons. Where commas part the cells, it is never a thousand on other columns' word.
static char choose_mark(const Import *import, const TextColumn *column, const bool proved[2],
                        char delimiter) {
    const char own = only_mark(column->proofs[POINT].text, column->proofs[COMMA].text);
    if (import->format->decimal || own)
        return (char)(import->format->decimal ? import->format->decimal : own);
    if (!proved[POINT] && !proved[COMMA])
        return delimiter == ';' || column->doubts[COMMA].text ? '\0' : '.';
    if (delimiter == ',' && proved[COMMA] && column->doubts[POINT].text)
        return proved[POINT] && !column->doubts[COMMA].text ? '.' : '\0';
    return only_mark(proved[POINT], proved[COMMA]);
}

static void settle_doubts(Import *import, TextColumn *column, char mark) {
    const Witness *doubt = &column->doubts[column->doubts[COMMA].text != NULL];
    if (!mark)
        fail_at(import, column, doubt->where,
                arena_format(&import->scratch,
                             "%s is ambiguous, as its mark may be decimal or may group thousands; "
                             "%s, or `decimal: point`",
                             doubt->text, import_advice(import, "decimal: comma")));
    // Six digits at most, so the rounding restores them exactly.
    for (size_t row = 0; mark && row < import->table->row_count; row++)
        if (column->doubtful_marks[row] && column->doubtful_marks[row] != mark)
            column->values[row] = floor(1000 * column->values[row] + 0.5);
}

void text_columns_settle(Import *import, TextColumn *columns, size_t count, char delimiter) {
    bool proved[2] = {false, false};
    for (size_t i = 0; i < count; i++) {
        check_proofs(import, &columns[i]);
        for (size_t mark = POINT; mark <= COMMA && !columns[i].column->fault; mark++)
            proved[mark] = proved[mark] || columns[i].proofs[mark].text;
    }
    for (size_t i = 0; i < count; i++) {
        TextColumn *column = &columns[i];
        if (column->doubtful_marks && !column->column->fault)
            settle_doubts(import, column, choose_mark(import, column, proved, delimiter));
        column->column->values = column->values;
    }
}
