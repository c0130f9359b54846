#include "engine/data/layout.h"

#include "engine/data/cell.h"

#include <string.h>

enum { SAMPLE_ROWS = 1000, SAMPLE_CELLS = 200000, FEWEST_SAMPLE_ROWS = 4, MOST_PREAMBLE = 50 };

// The rows at the top that are not blank, as one delimiter cuts them.
typedef struct {
    char delimiter;
    LIST(Record) rows;
    size_t count;   // of the cells in most rows
    size_t numbers; // rows of that count with a number in them
    size_t width;   // the greatest of those rows
    bool *numeric;
    const Record *header; // NULL if none was found
} Sample;

static bool is_comment(const Record *record) {
    return *record->start == '#' && record->width == 1;
}

static void take_rows(Import *import, const Source *source, Sample *sample) {
    const DataFormat *format = import->format;
    Records records = records_open(&import->scratch, source, sample->delimiter);
    size_t cells = 0;
    for (Record record; sample->rows.count < SAMPLE_ROWS &&
                        (cells < SAMPLE_CELLS || sample->rows.count < FEWEST_SAMPLE_ROWS) &&
                        records_next(&records, &record) &&
                        (!format->last_row || record.row <= format->last_row);) {
        const bool passed_over = (format->header || format->headless) &&
                                 record.row != format->header &&
                                 (record.row < format->header || record.row < format->first_row);
        if (record.width && !passed_over &&
            (record.row > 1 || strncmp(record.start, "sep=", 4) != 0)) {
            import_check_size(import, 0, sample->delimiter == ' ' ? 0 : record.count);
            const Record copy = record_copy(&import->scratch, &record);
            PUSH(&import->scratch, sample->rows, copy);
            cells += record.count;
        }
    }
}

static bool has_kind(const Record *record, CellKind kind) {
    for (size_t i = 0; i < record->width; i++)
        if (cell_read(record->cells[i]).kind == kind)
            return true;
    return false;
}

// Rows with numbers outvote those without, such as a long title.
static void find_count(Arena *arena, Sample *sample) {
    size_t most = 0;
    for (size_t r = 0; r < sample->rows.count; r++)
        if (sample->rows.items[r].count > most)
            most = sample->rows.items[r].count;
    size_t *votes = NEW(arena, size_t, most + 1);
    for (size_t r = 0; r < sample->rows.count; r++) {
        const Record *record = &sample->rows.items[r];
        votes[record->count] += has_kind(record, CELL_NUMBER) ? SAMPLE_ROWS + 1 : 1;
    }
    for (size_t count = 1; count <= most; count++)
        if (votes[count] >= votes[sample->count])
            sample->count = count;
    sample->numbers = votes[sample->count] / (SAMPLE_ROWS + 1);
}

static void find_numeric_columns(Arena *arena, Sample *sample) {
    ptrdiff_t *lead = NEW(arena, ptrdiff_t, sample->count); // of numbers over texts
    for (size_t r = 0; r < sample->rows.count; r++) {
        const Record *record = &sample->rows.items[r];
        if (record->count != sample->count || (sample->numbers && !has_kind(record, CELL_NUMBER)))
            continue;
        if (record->width > sample->width)
            sample->width = record->width;
        for (size_t i = 0; i < record->width; i++) {
            const CellKind kind = cell_read(record->cells[i]).kind;
            lead[i] += kind == CELL_NUMBER ? 2 : -(kind == CELL_TEXT);
        }
    }
    sample->numeric = NEW(arena, bool, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        sample->numeric[i] = lead[i] > 0;
}

// R's write.table gives no heading to the names of the rows, which it quotes.
static bool lacks_first_heading(const Sample *sample, const Record *header) {
    const Record *last = &sample->rows.items[sample->rows.count - 1];
    return header->count + 1 == sample->count && *header->start == '"' && *last->start == '"' &&
           header < last && header[1].count == sample->count && *header[1].start == '"' &&
           last->start[strlen(last->cells[0]) + 2] == sample->delimiter;
}

// A title fills a cell or two; a header all but a few.
static bool spans_table(const Sample *sample, const Record *record) {
    size_t filled = 0;
    size_t last_numeric = 0;
    for (size_t i = 0; i < record->width; i++)
        filled += *record->cells[i] != '\0';
    for (size_t i = 0; i < sample->count; i++)
        last_numeric = sample->numeric[i] ? i : last_numeric;
    if (lacks_first_heading(sample, record))
        return true;
    const bool reaches = record->count > last_numeric || 2 * filled > sample->width + 1;
    return reaches && (2 * filled > sample->width || (!*record->cells[0] && filled > 1) ||
                       (!*record->cells[0] && sample->width == 2));
}

static bool names_numbers(const Sample *sample, const Record *record) {
    size_t texts = 0;
    for (size_t i = 0; i < sample->count; i++) {
        const CellKind kind = cell_read(record_cell(record, i)).kind;
        if (sample->numeric[i] && kind == CELL_NUMBER)
            return false;
        texts += sample->numeric[i] && kind == CELL_TEXT;
    }
    return texts > 0 && spans_table(sample, record);
}

static bool is_data(const Sample *sample, const Record *record) {
    for (size_t i = 0; i < sample->count; i++)
        if (sample->numeric[i] && cell_read(record_cell(record, i)).kind == CELL_TEXT)
            return false;
    return has_kind(record, CELL_NUMBER);
}

// How many of the row's cells the job reads as columns.
static size_t count_wanted(Import *import, const Record *record) {
    enum { MOST_COMPARED = 100 };
    const DataFormat *format = import->format;
    size_t count = 0;
    for (size_t i = 0; format->wanted.count && i < record->width && i < MOST_COMPARED; i++) {
        const char *name = data_spell(&import->scratch, record->cells[i]);
        bool wanted = false;
        for (size_t k = 0; !wanted && k < format->wanted.count && k < MOST_COMPARED; k++)
            wanted = *name && data_names_are_alike(name, format->wanted.items[k]);
        count += wanted;
    }
    return count;
}

// Of the rows of text above the data the last is the header, and the others are titles; unless the
// job reads more columns of another, as where "Sample size,40" looks like data, or "kg" like a
// name.
static const Record *find_row_of_names(Import *import, const Sample *sample) {
    const size_t first_row = import->format->first_row;
    const Record *header = NULL;
    size_t most_wanted = 0;
    for (size_t r = 0, data = 0; r < sample->rows.count && data < MOST_PREAMBLE; r++) {
        const Record *record = &sample->rows.items[r];
        if (first_row && record->row >= first_row)
            break;
        if (!names_numbers(sample, record)) {
            data += is_data(sample, record);
            continue;
        }
        const size_t wanted = count_wanted(import, record);
        if (wanted > most_wanted || (wanted == most_wanted && !data)) {
            header = record;
            most_wanted = wanted;
        }
    }
    return header;
}

// Numbers may head columns, as years do, if some text stands beside them. Failing that, a short row
// of names may stand above rows that are too long.
static const Record *find_unlikely_header(const Sample *sample) {
    for (size_t r = 0; r < sample->rows.count; r++) {
        const Record *record = &sample->rows.items[r];
        if (!spans_table(sample, record) || is_comment(record))
            continue;
        if (has_kind(record, CELL_TEXT) || (!*record->cells[0] && sample->count > 1))
            return record;
        return r && record[-1].width > 1 && !has_kind(record - 1, CELL_NUMBER) ? record - 1 : NULL;
    }
    return NULL;
}

static const Record *find_header(Import *import, const Sample *sample) {
    if (import->format->header)
        return sample->rows.items->row == import->format->header ? sample->rows.items : NULL;
    const Record *names = find_row_of_names(import, sample);
    const Record *unlikely = find_unlikely_header(sample);
    return !names || (unlikely && count_wanted(import, unlikely) > count_wanted(import, names))
               ? unlikely
               : names;
}

static Sample take_sample(Import *import, const Source *source, char delimiter) {
    Sample sample = {.delimiter = delimiter};
    take_rows(import, source, &sample);
    if (!sample.rows.count)
        return sample;
    find_count(&import->scratch, &sample);
    find_numeric_columns(&import->scratch, &sample);
    if (!import->format->headless)
        sample.header = find_header(import, &sample);
    return sample;
}

static bool is_headed(const DataFormat *format, const Sample *sample) {
    const Record *header = sample->header;
    if (format->headless)
        return !format->names.count || format->names.count == sample->width;
    return header &&
           (header->count > 1 || sample->count == 1 || lacks_first_heading(sample, header));
}

// The delimiter that finds numbers in most rows, beneath a header. Cutting 1,5;2,5 at its commas
// also finds some, so the rarer delimiters come first, and a later one must do clearly better.
static Sample choose_delimiter(Import *import, const Source *source) {
    static const char DELIMITERS[] = {'\t', ';', '|', ',', '\0', ' '};
    const char *text = source->text;
    if (import->format->delimiter)
        return take_sample(import, source, import->format->delimiter);
    if (strncmp(text, "sep=", 4) == 0 && text[4] && strchr("\t;|,", text[4]))
        return take_sample(import, source, text[4]);
    Sample best = {0};
    size_t best_score = 0;
    for (size_t i = 0; i < COUNT_OF(DELIMITERS); i++) {
        const Sample sample = take_sample(import, source, DELIMITERS[i]);
        if (DELIMITERS[i] && (sample.count < 2 || (DELIMITERS[i] == ' ' && !sample.numbers)))
            continue;
        const size_t score =
            (8 * sample.numbers + 1) * (is_headed(import->format, &sample) ? 2 : 1);
        if (4 * score > 5 * best_score) {
            best = sample;
            best_score = score;
        }
    }
    return best;
}

static const char **take_headings(Import *import, const Sample *sample, size_t width) {
    const Record *header = sample->header;
    const char **headings = NEW(&import->scratch, const char *, width);
    const size_t unnamed = header && lacks_first_heading(sample, header);
    // NumPy starts its header with "# ".
    const size_t remark = header && sample->delimiter == ' ' && strcmp(*header->cells, "#") == 0 &&
                          header->count > sample->count;
    for (size_t i = 0; i < width; i++)
        headings[i] = header && i >= unnamed ? record_cell(header, i - unnamed + remark) : "";
    return headings;
}

static size_t table_width(const Sample *sample) {
    const Record *header = sample->header;
    if (!header || lacks_first_heading(sample, header))
        return sample->width;
    if (sample->delimiter == ' ' && strcmp(*header->cells, "#") == 0)
        return sample->count;
    const size_t reached = sample->width < header->count ? sample->width : header->count;
    return header->width > reached ? header->width : reached;
}

TextLayout layout_find(Import *import, const Source *source) {
    const DataFormat *format = import->format;
    const Sample sample = choose_delimiter(import, source);
    if (!sample.rows.count)
        import_refuse(import, " has no rows of data");
    if (format->header && !sample.header)
        import_refuse(import, ", row %zu: the header is blank", format->header);
    if (!format->headless && !sample.header)
        import_refuse(import,
                      ", %s: no header names the columns; add one, or %s. If the names are "
                      "numbers, give their row, as in `header: 1`",
                      record_name(&import->scratch, sample.rows.items),
                      import_advice(import, "header: none, names: [x, y]"));
    TextLayout layout = {.delimiter = sample.delimiter, .width = table_width(&sample)};
    layout.first_row = sample.header ? sample.header->row + 1 : sample.rows.items->row;
    if (format->first_row > layout.first_row)
        layout.first_row = format->first_row;
    layout.headings = take_headings(import, &sample, layout.width);
    layout.numeric = NEW(&import->scratch, bool, layout.width);
    for (size_t i = 0; i < layout.width && i < sample.count; i++)
        layout.numeric[i] = sample.numeric[i];
    return layout;
}
