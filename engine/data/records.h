// Cuts delimited text into rows of cells, one row at a time.
#pragma once

#include "engine/base/arena.h"

typedef struct {
    size_t row;   // from 1 at the top of the file, as a spreadsheet counts
    size_t line;  // on which it starts
    size_t count; // of cells; 0 for an empty line
    size_t width; // up to the last that is not empty
    const char **cells;
    const char *start; // in the text
    bool unclosed;     // it opens a quote that never ends properly
} Record;

typedef struct {
    Arena *arena;
    const char *at, *end;
    char delimiter;
    size_t row, line; // so far
    LIST(char) bytes;
    LIST(size_t) starts;
    LIST(const char *) cells;
    LIST(char) entry; // libcsv's buffer
} Records;

Records records_open(Arena *arena, const Source *source, char delimiter);

// False at the end. The cells are trimmed, and last until the next call.
bool records_next(Records *records, Record *record);

Record record_copy(Arena *arena, const Record *record);

// "" beyond its end.
static inline const char *record_cell(const Record *record, size_t index) {
    return index < record->count ? record->cells[index] : "";
}

// "row 7", or "row 7 (line 9)" below a cell of several lines.
const char *record_name(Arena *arena, const Record *record);
