#include "engine/data/records.h"

#include "engine/data/cell.h"

#include <csv.h>
#include <string.h>

// libcsv works in the arena's buffers, which are made large enough before each line.
typedef struct {
    Records *records;
    bool ended;
} Cutting;

#define RESERVE(arena, list, wanted)                                                               \
    do {                                                                                           \
        if ((list).capacity < (wanted)) {                                                          \
            void *larger = arena_allocate((arena), 2 * (wanted), sizeof *(list).items);            \
            if ((list).items)                                                                      \
                memcpy(larger, (list).items, (list).capacity * sizeof *(list).items);              \
            (list).items = larger;                                                                 \
            (list).capacity = 2 * (wanted);                                                        \
        }                                                                                          \
    } while (0)

static void take_cell(void *text, size_t size, void *context) {
    Records *records = ((Cutting *)context)->records;
    if (records->delimiter == ' ' && size == 0)
        return;
    char *cell = records->bytes.items + records->bytes.count;
    memcpy(cell, text, size);
    cell[size] = '\0';
    records->starts.items[records->starts.count++] = records->bytes.count;
    records->bytes.count += size + 1;
}

static void end_record(int terminator, void *context) {
    (void)terminator;
    ((Cutting *)context)->ended = true;
}

static const char *end_of_line(const Records *records, const char *at) {
    const char *end = memchr(at, '\n', (size_t)(records->end - at));
    return end ? end : records->end;
}

static void make_room(Records *records, struct csv_parser *parser, size_t size) {
    RESERVE(records->arena, records->entry, size + 2);
    RESERVE(records->arena, records->bytes, size + 2);
    RESERVE(records->arena, records->starts, size + 2);
    parser->entry_buf = (unsigned char *)records->entry.items;
    parser->entry_size = records->entry.capacity;
}

static bool feed_line(Cutting *cutting, struct csv_parser *parser, const char *line, size_t size) {
    for (size_t done = 0; done <= size;) {
        // Where blanks part the cells, a tab is one more.
        const bool spaced = cutting->records->delimiter == ' ';
        const size_t piece = spaced ? strcspn(line + done, "\t\n") : size;
        const char *after = done + piece < size ? " " : "\n";
        if (csv_parse(parser, line + done, piece, take_cell, end_record, cutting) != piece ||
            csv_parse(parser, after, 1, take_cell, end_record, cutting) != 1)
            return false;
        done += piece + 1;
    }
    return true;
}

// A stray quote is forgiven within a line, but must not swallow the rows below. False, with
// nothing taken, if it would.
static bool cut_record(Records *records, unsigned char quote) {
    struct csv_parser parser;
    csv_init(&parser, CSV_REPALL_NL);
    csv_set_delim(&parser, (unsigned char)records->delimiter);
    csv_set_quote(&parser, quote);
    Cutting cutting = {records, false};
    records->bytes.count = records->starts.count = 0;
    const char *at = records->at;
    size_t lines = 0;
    for (; !cutting.ended; lines++) {
        if (at >= records->end)
            return false;
        const char *end = end_of_line(records, at);
        make_room(records, &parser, (size_t)(end - records->at));
        if (!feed_line(&cutting, &parser, at, (size_t)(end - at)))
            return false;
        csv_set_opts(&parser, CSV_REPALL_NL | CSV_STRICT);
        at = end + (end < records->end);
    }
    records->at = at;
    records->line += lines;
    return true;
}

static bool has_odd_quotes(const Records *records) {
    bool odd = false;
    for (const char *at = records->at; at < records->end && *at != '\n'; at++)
        odd ^= *at == '"';
    return odd;
}

static const char *trim(char *text, char *end) {
    while (blank_size(text))
        text += blank_size(text);
    for (ptrdiff_t size = 1; end - text >= size && size <= 3 && (end[-1] <= ' ' || end[-1] & 0x80);
         size++) {
        if (blank_size(end - size) == size) {
            end -= size;
            size = 0;
        }
    }
    *end = '\0';
    return text;
}

Records records_open(Arena *arena, const Source *source, char delimiter) {
    return (Records){.arena = arena,
                     .at = source->text,
                     .end = source->text + source->length,
                     .delimiter = delimiter};
}

bool records_next(Records *records, Record *record) {
    if (records->at == records->end)
        return false;
    *record = (Record){.row = ++records->row, .line = records->line + 1, .start = records->at};
    if (!cut_record(records, '"')) {
        record->unclosed = has_odd_quotes(records);
        cut_record(records, '\0');
    }
    record->count = records->starts.count;
    RESERVE(records->arena, records->cells, record->count);
    record->cells = records->cells.items;
    char *bytes = records->bytes.items;
    for (size_t i = 0; i < record->count; i++) {
        const size_t end =
            i + 1 < record->count ? records->starts.items[i + 1] : records->bytes.count;
        record->cells[i] = trim(bytes + records->starts.items[i], bytes + end - 1);
        if (*record->cells[i])
            record->width = i + 1;
    }
    return true;
}

Record record_copy(Arena *arena, const Record *record) {
    Record copy = *record;
    copy.cells = NEW(arena, const char *, record->count);
    for (size_t i = 0; i < record->count; i++)
        copy.cells[i] = *record->cells[i]
                            ? arena_string(arena, record->cells[i], strlen(record->cells[i]))
                            : "";
    return copy;
}

const char *record_name(Arena *arena, const Record *record) {
    return record->line == record->row
               ? arena_format(arena, "row %zu", record->row)
               : arena_format(arena, "row %zu (line %zu)", record->row, record->line);
}
