// Tables of data, and arrays that may be too long to write out.
//
// Each function takes and gives arrays of any length: a short one is a list of terms, and a long
// one is looped over. So never reach into an array's items. `flatten` also works, but writes it
// out.
#pragma once

#include "engine/trace/tracer.h"

// An array of these numbers, which must outlive the graph.
Value rows_of_numbers(Tracer *tracer, const double *numbers, size_t count);

// The same for a column of a table, which is not written out before it is read.
Value column_of_numbers(Tracer *tracer, const double *numbers, size_t count);

// The element at `row`, which counts from 1. It may be a constant or a node, so treat both alike.
typedef Value RowMaker(Tracer *tracer, Term row, const void *context);

// The array of make(1), ..., make(count). `make` is not called after this returns. Equal work in
// the makers of equally long arrays is done once, as when several columns take one resampled index.
Value rows_from(Tracer *tracer, size_t count, RowMaker *make, const void *context);

// array[index], unchecked: the index must be a whole number from 1 to the array's length.
Value rows_at(Tracer *tracer, Value array, Term index);

// One uniform for each replication, address and whole index from 1, wherever it is asked for. It
// is cheap where the index is the same in all lanes, as any function of the row is.
Term rows_uniform(Tracer *tracer, uint64_t address, Term index);

// Combines all the numbers of an array by OP_ADD, OP_MULTIPLY, OP_MIN or OP_MAX.
Term rows_reduce(Tracer *tracer, Operation operation, Value array, Place place);

// The numbers of a plain array, or NULL unless all are known before the run.
const double *rows_numbers(Tracer *tracer, Value array, Place place);

// A table with these columns, which are unset. Its value is read as `table.column`.
Value table_create(Tracer *tracer, const char *name, const Names *columns);

// The same table, whose columns may then be replaced without changing the first.
Value table_copy(Tracer *tracer, Value table);

// In the order of the names. One with a fault is VALUE_UNUSABLE, and its text says why.
static inline Value *table_columns(Value table) {
    return table.table->variables;
}

Value table_column(Tracer *tracer, Value table, const char *name, Place place); // or refuses
