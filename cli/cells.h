// The numbers of a row as people read them, in the table and in the report.
#pragma once

#include "cli/printing.h"
#include "cli/rounding.h"

typedef char Cells[FIELD_COUNT][ROUNDED_SIZE];

void format_cells(const Row *row, Cells cells);
void format_headings(const Result *result, Cells cells);
