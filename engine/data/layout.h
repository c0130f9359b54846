// Finds how a text table is laid out, from the rows at its top.
#pragma once

#include "engine/data/data.h"
#include "engine/data/records.h"

typedef struct {
    char delimiter;   // '\0' for a single column
    size_t first_row; // of the data
    size_t width;
    const char **headings;
    bool *numeric; // of each column: whether it holds mostly numbers
} TextLayout;

TextLayout layout_find(Import *import, const Source *source);
