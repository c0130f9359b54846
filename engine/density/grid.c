#include "engine/density/grid.h"

#include "engine/methods/study.h"

#include <stdlib.h>

enum { CELLS_PER_POINT = 4 };

// The grid's span is cut into equal cells. Even points are their ends; among others, a table tells
// where each cell's points start, and a binary search does the rest.
struct Grid {
    size_t count;
    double from, cells, cells_per_unit;
    Table starts;   // by cell; empty for even points
    Table points;   // followed by infinity
    size_t fullest; // the most points in one cell
};

static int compare_points(const void *left, const void *right) {
    const double *a = *(const double *const *)left;
    const double *b = *(const double *const *)right;
    return *a != *b ? (*a > *b) - (*a < *b) : (a > b) - (a < b);
}

const size_t *grid_order(Arena *arena, const double *points, size_t count) {
    const double **sorted = NEW(arena, const double *, count);
    for (size_t i = 0; i < count; i++)
        sorted[i] = &points[i];
    qsort((void *)sorted, count, sizeof *sorted, compare_points);
    size_t *order = NEW(arena, size_t, count);
    for (size_t i = 0; i < count; i++)
        order[i] = (size_t)(sorted[i] - points);
    return order;
}

// As grid_count_below finds it, but from 0.
static size_t cell_of(const Grid *grid, double x) {
    return (size_t)fmin(fmax(ceil((x - grid->from) * grid->cells_per_unit), 1), grid->cells) - 1;
}

static void index_cells(Arena *arena, Grid *grid, const double *points) {
    const size_t cells = (size_t)grid->cells;
    double *starts = NEW(arena, double, cells);
    for (size_t cell = 0, next = 0; cell < cells; cell++) {
        const size_t first = next;
        while (next < grid->count && cell_of(grid, points[next]) == cell)
            next++;
        starts[cell] = (double)first;
        if (next - first > grid->fullest)
            grid->fullest = next - first;
    }
    double *ended = NEW(arena, double, grid->count + 1);
    memcpy(ended, points, grid->count * sizeof *points);
    ended[grid->count] = INFINITY;
    grid->starts = (Table){cells, starts};
    grid->points = (Table){grid->count + 1, ended};
}

const Grid *grid_create(Arena *arena, const double *points, size_t count, bool even) {
    Grid *grid = NEW(arena, Grid, 1);
    const double cells = (double)(even ? count - 1 : CELLS_PER_POINT * count);
    const double cells_per_unit = cells / (points[count - 1] - points[0]);
    const bool spans = isfinite(cells_per_unit);
    *grid = (Grid){.count = count,
                   .from = points[0],
                   .cells = cells,
                   .cells_per_unit = spans ? cells_per_unit : 1};
    if (!even || !spans)
        index_cells(arena, grid, points);
    return grid;
}

Term grid_count_below(Graph *graph, const Grid *grid, Term x) {
    const Term offset = term_subtract(graph, x, constant(grid->from));
    const Term cell =
        APPLY(graph, OP_CEIL, term_multiply(graph, offset, constant(grid->cells_per_unit)));
    if (!grid->starts.size)
        return APPLY(graph, OP_MIN, APPLY(graph, OP_MAX, cell, constant(0)),
                     constant((double)grid->count));
    if (grid->fullest == grid->count)
        return count_below_from(graph, &grid->points, x, constant(0), grid->count);
    return count_below_from(graph, &grid->points, x, graph_look_up(graph, &grid->starts, cell),
                            grid->fullest);
}
