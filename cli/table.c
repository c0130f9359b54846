#include "cli/axes.h"
#include "cli/cells.h"
#include "cli/output.h"

#include <inttypes.h>
#include <string.h>

static const char NAME_HEADING[] = "estimate";

// Swept parameters that find no room are told by the notes.
enum { MOST_AXES = 16 };

typedef struct {
    size_t name, axes[MOST_AXES], fields[FIELD_COUNT]; // 0 for a column that is left out
} Widths;

static size_t label_width(const Row *row) {
    return text_width(row->name) + strlen(row->subscript);
}

static void widen(Widths *widths, const Row *row, Cells cells) {
    if (label_width(row) > widths->name)
        widths->name = label_width(row);
    for (Field field = 0; field < FIELD_COUNT; field++)
        if (strlen(cells[field]) > widths->fields[field])
            widths->fields[field] = strlen(cells[field]);
}

static size_t first_axis(const Axes *axes) {
    return axes->count > MOST_AXES ? axes->count - MOST_AXES : 0;
}

static void widen_axes(Widths *widths, const Axes *axes, const Row *row) {
    for (size_t axis = first_axis(axes), k = 0; axis < axes->count; axis++, k++) {
        char cell[AXIS_CELL_SIZE];
        if (!axis_cell(axes, axis, row, cell))
            continue;
        const size_t heading = strlen(axis_heading(axes, axis));
        const size_t width = strlen(cell) > heading ? strlen(cell) : heading;
        if (width > widths->axes[k])
            widths->axes[k] = width;
    }
}

// Of a very long array, moves past all but the ends. Gives how many rows follow this one unseen.
static size_t skip_middle(const Result *result, Row *row) {
    enum { MOST_ROWS = 1000, END_ROWS = 10 };
    const size_t count = shape_count(&result->estimates.items[row->next_estimate].shape);
    if (count <= MOST_ROWS || row->next_element != END_ROWS)
        return 0;
    row->next_element = count - END_ROWS;
    return row->next_element - END_ROWS;
}

static Widths measure(const Result *result, const Axes *axes) {
    Widths widths = {0};
    Cells cells;
    format_headings(result, cells);
    widen(&widths, &(Row){.name = NAME_HEADING}, cells);
    for (Row row = {0}; next_row(result, &row);) {
        format_cells(&row, cells);
        widen(&widths, &row, cells);
        widen_axes(&widths, axes, &row);
        skip_middle(result, &row);
    }
    for (Field field = 0; field < FIELD_COUNT; field++)
        if (field == FIELD_AT || !field_is_used(result, field))
            widths.fields[field] = 0;
    return widths;
}

static void print_row(FILE *stream, const Widths *widths, const Axes *axes, const Row *row,
                      Cells cells) {
    print_text(stream, row->name);
    (void)fprintf(stream, "%s%*s", row->subscript, (int)(widths->name - label_width(row)), "");
    for (size_t axis = first_axis(axes), k = 0; axis < axes->count; axis++, k++) {
        if (!widths->axes[k])
            continue;
        char cell[AXIS_CELL_SIZE];
        const bool heading = row->name == NAME_HEADING;
        if (!heading)
            axis_cell(axes, axis, row, cell);
        (void)fprintf(stream, "   %*s", (int)widths->axes[k],
                      heading ? axis_heading(axes, axis) : cell);
    }
    for (Field field = 0; field < FIELD_COUNT; field++)
        if (widths->fields[field])
            (void)fprintf(stream, "   %*s", (int)widths->fields[field], cells[field]);
    (void)fputc('\n', stream);
}

static void print_footer(FILE *stream, const Result *result, const Axes *axes) {
    const Layout *run = &result->run;
    char count[COUNT_SIZE];
    char duration[DURATION_SIZE];
    (void)fputc('\n', stream);
    const bool ended = result_is(result, RESULT_COMPLETE) || result_is(result, RESULT_UNCONVERGED);
    if (result->replications || !ended) // a fit to data has none
        (void)fprintf(stream, "%s replication%s, seed %" PRIu64 "; ",
                      format_count(result->replications, count), plural(result->replications),
                      result->seed);
    (void)fprintf(stream, "%s on ", format_duration(run->seconds, duration));
    if (run->ranks > 1)
        (void)fprintf(stream, "%d ranks of ", run->ranks);
    (void)fprintf(stream, "%d thread%s", run->threads, plural((uint64_t)run->threads));
    print_line(stream, ", ", run->isa);
    if (result->origin.part.count)
        (void)fprintf(stream, "Part %" PRIu64 " of %" PRIu64 "\n", result->origin.part.number,
                      result->origin.part.count);
    if (!result_is(result, RESULT_COMPLETE) && !result_is(result, RESULT_PART))
        print_line(stream, "Status: ", result->status);
    for (size_t i = 0; i < result->origin.overrides.count; i++)
        print_line(stream, "With ", result->origin.overrides.items[i]);
    for (size_t i = 0; i < result->notes.count; i++)
        if (first_axis(axes) || !axes_tell(axes, result->notes.items[i]))
            print_line(stream, "", result->notes.items[i]);
}

void print_table(FILE *stream, const Result *result) {
    Axes axes = axes_open(result);
    const Widths widths = measure(result, &axes);
    Cells cells;
    format_headings(result, cells);
    print_row(stream, &widths, &axes, &(Row){.name = NAME_HEADING}, cells);
    for (Row row = {0}; next_row(result, &row);) {
        format_cells(&row, cells);
        print_row(stream, &widths, &axes, &row, cells);
        const size_t skipped = skip_middle(result, &row);
        if (skipped)
            (void)fprintf(stream, "(%zu more: see --json, or show --csv)\n", skipped);
    }
    print_footer(stream, result, &axes);
    axes_close(&axes);
}
