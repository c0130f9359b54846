// A table of numbers, as a job's `data` holds it.
#pragma once

#include "engine/base/arena.h"

enum { MAX_DATA_COLUMNS = 100000, MAX_DATA_CELLS = 250000000 };

// A model that reads a column with a fault is refused.
typedef struct {
    const char *name;     // as a model spells it
    const double *values; // one for each row, unless there is a fault
    const char *fault;    // says where in the file and why; or NULL
    uint64_t digest;      // of the values
} DataColumn;

typedef struct {
    const char *name;
    Place place;
    size_t row_count;
    LIST(DataColumn) columns;
    const char *path;
    LIST(const char *) remarks; // on rows that were passed over, and which a user may miss
} DataTable;

typedef LIST(DataTable) DataTables;

const DataTable *data_find_table(const DataTables *tables, const char *name); // or NULL

// Gives the table a column for each heading, with a name of its own that a model can spell.
void data_name_columns(Arena *arena, DataTable *table, const char *const *headings, size_t count);

// "Claim amount (net)" is Claim_amount_net. Empty if the heading has no letter or digit.
const char *data_spell(Arena *arena, const char *heading);

// Whether they differ in no more than case, accents and underscores.
bool data_names_are_alike(const char *a, const char *b);

// The column of that name; else the only one whose name is alike; else NULL.
const DataColumn *data_find_column(const DataTable *table, const char *name);

// As in "amount, year; unusable: city".
const char *data_list_columns(Arena *arena, const DataTable *table);

uint64_t data_digest(const double *values, size_t count);

// The same for tables with the same usable columns, whatever form their files had.
uint64_t data_table_digest(const DataTable *table);
