#include "engine/base/hash.h"
#include "engine/fit/families/hidden/hidden.h"

enum { KEPT_ROWS = 50000, LONG_TABLE = 4 * KEPT_ROWS, MARKOV_STRETCH = 500 };

// One stretch from each of equal parts of the table, placed so that no period in the rows counts.
static size_t kept_row(size_t kept, size_t rows, size_t stretch) {
    const size_t number = kept / stretch;
    const size_t parts = KEPT_ROWS / stretch;
    const size_t room = rows / parts - stretch + 1;
    return number * rows / parts + (size_t)(hash_mix(number) % room) + kept % stretch;
}

static double *thin_column(Arena *arena, const double *column, size_t rows, size_t stretch) {
    double *kept = new_column(arena, KEPT_ROWS);
    for (size_t i = 0; i < KEPT_ROWS; i++)
        kept[i] = column[kept_row(i, rows, stretch)];
    return kept;
}

Hidden hidden_thin(Arena *arena, Hidden whole) {
    const size_t rows = whole.sample->rows;
    const size_t stretch = whole.begins ? MARKOV_STRETCH : 1;
    if (rows <= LONG_TABLE)
        return (Hidden){0};
    Sample *sample = arena_copy(arena, whole.sample, 1, sizeof *sample);
    sample->rows = KEPT_ROWS;
    sample->columns = NEW(arena, double *, sample->dimension);
    for (size_t k = 0; k < sample->dimension; k++)
        sample->columns[k] = thin_column(arena, whole.sample->columns[k], rows, stretch);
    if (sample->constants)
        sample->constants = thin_column(arena, sample->constants, rows, stretch);
    bool *begins = whole.begins ? NEW(arena, bool, KEPT_ROWS) : NULL;
    for (size_t i = 0; begins && i < KEPT_ROWS; i++)
        begins[i] = i % stretch == 0 || whole.begins[kept_row(i, rows, stretch)];
    return (Hidden){.sample = sample, .begins = begins};
}
