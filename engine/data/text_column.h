// Gathers the cells of one column, and settles what its commas and points mean.
#pragma once

#include "engine/base/names.h"
#include "engine/data/data.h"
#include "engine/data/records.h"

// A cell that a message may quote.
typedef struct {
    const char *where, *text; // NULL if there is none
} Witness;

// Starts with its column and room.
typedef struct {
    DataColumn *column;
    size_t room;
    double *values;
    char *doubtful_marks; // of each row: the mark in a number such as 1,234
    Witness proofs[2];    // the first cell that needs a decimal point, and a decimal comma
    Witness doubts[2];    // the first such as 1.234, and 1,234
    Names *labels;        // those met so far; NULL for a column of numbers
    uint8_t currency;
} TextColumn;

void text_column_add(Import *import, TextColumn *column, const Record *record, const char *text);

// Gives each column its values, or a fault.
void text_columns_settle(Import *import, TextColumn *columns, size_t count, char delimiter);
