// How the parts of the tracer handle long arrays. Others use engine/trace/rows.h.
#pragma once

#include "engine/graph/pattern.h"
#include "engine/trace/rows.h"
#include "engine/trace/steps.h"

// Beyond these lengths, data and then all other arrays are looped over. In between, an array is
// long if it is as long as one that is. Draws that a method looks at are written out for longer,
// since points and strata reach only those.
enum { SHORT_DATA = 128, SHORT_RULED_DRAWS = 4096, SHORT_ARRAY = 20000 };

// rows.c
bool is_long(const Tracer *tracer, size_t count);
bool has_rows(Value value); // itself, or among its items

// Between these two the tracer runs in a pattern, once for all rows.
typedef struct {
    Loop *pattern;
    Terms tallies; // as they were
} RowScope;

RowScope enter_rows(Tracer *tracer, size_t count);
Value leave_rows(Tracer *tracer, const RowScope *scope, Value element);

Value long_rows(Tracer *tracer, size_t count, RowMaker *make, const void *context);
Value listed_rows(Tracer *tracer, size_t count, RowMaker *make, const void *context);

// The same array as a long one, if its elements are all constants; or else as it is.
Value as_table(Tracer *tracer, Value list);
bool is_known(Tracer *tracer, Value value, Place place);

// row_element.c
Value element_in(Tracer *tracer, const Rows *rows, Loop *loop); // at the counter of a loop
Value element_at(Tracer *tracer, const Rows *rows, Term index);

// row_memory.c
Term store_rows(Tracer *tracer, Term node, Value value, double first); // into zeros, from this cell
Value view_stored(Tracer *tracer, Term node, const Shape *shape, Term first);
Value rows_cumsum(Tracer *tracer, Value array, Place place);
Value rows_sort(Tracer *tracer, Value array, Place place);

// growth.c: after a turn of a `for`, gives the arrays that it fills their final lengths.
void finish_growing(Tracer *tracer, const Statement *loop, size_t turns_left);

// row_algebra.c
Value rows_dot(Tracer *tracer, Value a, Value b, Place place);
Value rows_transpose(Tracer *tracer, Value matrix, Place place);

// Sets the part of `old` that a range covers.
Value rows_spliced(Tracer *tracer, Value old, const Subscript *range, Value fresh);
