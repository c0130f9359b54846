#include "cli/output.h"
#include "cli/printing.h"
#include "cli/rounding.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const char NAME_HEADING[] = "estimate";

typedef char Cells[FIELD_COUNT][ROUNDED_SIZE];

typedef struct {
    size_t name, fields[FIELD_COUNT]; // 0 for a column that is left out
} Widths;

// The error that decides how many digits of a field are shown.
static double precision_of(const double fields[FIELD_COUNT], Field field) {
    const double error = fields[FIELD_STDERR];
    if (field == FIELD_VALUE || field == FIELD_STDERR)
        return error;
    if (field >= FIELD_SD && field <= FIELD_CREDIBLE_HIGH)
        return fields[FIELD_SD] / 10;
    if (field == FIELD_RHAT)
        return fields[field] / 100;
    if (field == FIELD_AT)
        return NAN;
    if (field == FIELD_LOG10)
        return fields[FIELD_REL_STDERR] / 2.3;
    if (field == FIELD_BIAS && fields[FIELD_BIAS_ERROR] > 0)
        return fields[FIELD_BIAS_ERROR];
    if (field != FIELD_LOW && field != FIELD_HIGH)
        return fabs(fields[field]); // a diagnostic: two digits tell it
    // An exact interval has a width even where the standard error is 0.
    return error > 0 ? error : (fields[FIELD_HIGH] - fields[FIELD_LOW]) / 4;
}

static void format_beyond_doubles(double mantissa, double error, double power, char *cell) {
    const size_t used = strlen(format_rounded(mantissa, error, cell));
    (void)snprintf(cell + used, ROUNDED_SIZE - used, "e%.0f", power);
}

// Where the value or its error has left the range of doubles, their logarithm still tells them.
static void format_from_logarithm(const double fields[FIELD_COUNT], Cells cells) {
    const double power = floor(fields[FIELD_LOG10]);
    const double mantissa = pow(10, fields[FIELD_LOG10] - power);
    const double error = fmax(mantissa * fields[FIELD_REL_STDERR], 1e-4);
    format_beyond_doubles(mantissa, error, power, cells[FIELD_VALUE]);
    format_beyond_doubles(error, error, power, cells[FIELD_STDERR]);
    format_rounded(NAN, 0, cells[FIELD_LOW]);
    format_rounded(NAN, 0, cells[FIELD_HIGH]);
}

static void format_cells(const Row *row, Cells cells) {
    for (Field field = 0; field < FIELD_COUNT; field++)
        format_rounded(row->fields[field], precision_of(row->fields, field), cells[field]);
    if (row->fields[FIELD_REL_STDERR] > 0 && !isnormal(row->fields[FIELD_STDERR]))
        format_from_logarithm(row->fields, cells);
}

static void format_headings(const Result *result, Cells cells) {
    for (Field field = 0; field < FIELD_COUNT; field++) {
        if (field == FIELD_LOW || field == FIELD_HIGH)
            (void)snprintf(cells[field], ROUNDED_SIZE, "%.12g%% %s", 100 * result->confidence,
                           FIELD_NAMES[field]);
        else
            (void)snprintf(cells[field], ROUNDED_SIZE, "%s", FIELD_NAMES[field]);
    }
}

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

// Of a very long array, moves past all but the ends. Gives how many rows follow this one unseen.
static size_t skip_middle(const Result *result, Row *row) {
    enum { MOST_ROWS = 1000, END_ROWS = 10 };
    const size_t count = shape_count(&result->estimates.items[row->next_estimate].shape);
    if (count <= MOST_ROWS || row->next_element != END_ROWS)
        return 0;
    row->next_element = count - END_ROWS;
    return row->next_element - END_ROWS;
}

static Widths measure(const Result *result) {
    Widths widths = {0};
    Cells cells;
    format_headings(result, cells);
    widen(&widths, &(Row){.name = NAME_HEADING}, cells);
    for (Row row = {0}; next_row(result, &row);) {
        format_cells(&row, cells);
        widen(&widths, &row, cells);
        skip_middle(result, &row);
    }
    for (Field field = 0; field < FIELD_COUNT; field++)
        if (!field_is_used(result, field))
            widths.fields[field] = 0;
    return widths;
}

static void print_row(FILE *stream, const Widths *widths, const Row *row, Cells cells) {
    print_text(stream, row->name);
    (void)fprintf(stream, "%s%*s", row->subscript, (int)(widths->name - label_width(row)), "");
    for (Field field = 0; field < FIELD_COUNT; field++)
        if (widths->fields[field])
            (void)fprintf(stream, "   %*s", (int)widths->fields[field], cells[field]);
    (void)fputc('\n', stream);
}

static const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

static void print_footer(FILE *stream, const Result *result) {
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
        print_line(stream, "", result->notes.items[i]);
}

void print_table(FILE *stream, const Result *result) {
    const Widths widths = measure(result);
    Cells cells;
    format_headings(result, cells);
    print_row(stream, &widths, &(Row){.name = NAME_HEADING}, cells);
    for (Row row = {0}; next_row(result, &row);) {
        format_cells(&row, cells);
        print_row(stream, &widths, &row, cells);
        const size_t skipped = skip_middle(result, &row);
        if (skipped)
            (void)fprintf(stream, "(%zu more: see --json, or show --csv)\n", skipped);
    }
    print_footer(stream, result);
}
