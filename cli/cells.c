#include "cli/cells.h"

#include <math.h>
#include <string.h>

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

void format_cells(const Row *row, Cells cells) {
    for (Field field = 0; field < FIELD_COUNT; field++)
        format_rounded(row->fields[field], precision_of(row->fields, field), cells[field]);
    if (row->fields[FIELD_REL_STDERR] > 0 && !isnormal(row->fields[FIELD_STDERR]))
        format_from_logarithm(row->fields, cells);
}

void format_headings(const Result *result, Cells cells) {
    for (Field field = 0; field < FIELD_COUNT; field++) {
        if (field == FIELD_LOW || field == FIELD_HIGH)
            (void)snprintf(cells[field], ROUNDED_SIZE, "%.12g%% %s", 100 * result->confidence,
                           FIELD_NAMES[field]);
        else
            (void)snprintf(cells[field], ROUNDED_SIZE, "%s", FIELD_NAMES[field]);
    }
}
