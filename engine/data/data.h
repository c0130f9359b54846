// Reads the files that a job's `data` names.
#pragma once

#include "engine/data/table.h"

typedef enum { BLANKS_JUDGED, BLANKS_SKIPPED, BLANKS_MISSING } BlankRows;

typedef LIST(const char *) ColumnNames;

// What a job says of a file. All zeros leave everything to be found from the file.
typedef struct {
    const char *encoding, *dataset;
    char delimiter; // ' ' for any run of spaces and tabs
    char decimal;
    bool headless;
    size_t header, first_row, last_row; // counted from 1 at the top of the file
    BlankRows blank_rows;
    bool keeps_missing;
    ColumnNames names;
    ColumnNames labels; // the columns whose texts name groups
    ColumnNames wanted; // the columns that the job mentions, to tell a header from a title
} DataFormat;

// A file on its way into a table. Refusals go to the scratch arena.
typedef struct {
    Arena *arena; // for what the table keeps
    Arena scratch;
    DataTable *table;
    const DataFormat *format;
} Import;

// Fills a table that has its name, place and path. Refuses at that place if it cannot.
void data_read_table(Arena *arena, DataTable *table, const DataFormat *format);

// For the readers of each kind of file. Takes the job's own names for the headings, if it has any.
void import_columns(Import *import, const char *const *headings, size_t count);
void import_check_size(Import *import, size_t rows, size_t columns);

// Both give "'PATH'CAUSE".
_Noreturn void import_refuse(Import *import, const char *format, ...) PRINTF_LIKE(2);
const char *import_message(Import *import, const char *format, ...) PRINTF_LIKE(2);

// "write `d: {file: d.csv, OPTION}`"
const char *import_advice(Import *import, const char *option);
const char *import_missing_advice(Import *import);
