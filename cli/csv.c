#include "cli/output.h"
#include "cli/printing.h"
#include "engine/base/decimal.h"

#include <math.h>
#include <string.h>

static void print_label(FILE *stream, const Row *row) {
    // Spreadsheets in some countries split at semicolons.
    const char *quote = strpbrk(row->name, ",;\"\n\t") ? "\"" : "";
    // A spreadsheet would run a cell that starts like a formula.
    const char first = row->name[strspn(row->name, " \t\n")];
    (void)fprintf(stream, "%s%s", quote, first && strchr("=+-@", first) ? "'" : "");
    const char *rest = row->name;
    for (const char *mark = strchr(rest, '"'); mark; mark = strchr(rest, '"')) {
        print_span(stream, rest, (size_t)(mark - rest));
        (void)fputs("\"\"", stream);
        rest = mark + 1;
    }
    print_text(stream, rest);
    (void)fprintf(stream, "%s%s", row->subscript, quote);
}

void print_csv(FILE *stream, const Result *result) {
    bool used[FIELD_COUNT];
    (void)fputs("estimate", stream);
    for (Field field = 0; field < FIELD_COUNT; field++) {
        used[field] = field_is_used(result, field);
        if (used[field])
            (void)fprintf(stream, ",%s", FIELD_NAMES[field]);
    }
    (void)fputc('\n', stream);
    for (Row row = {0}; next_row(result, &row);) {
        print_label(stream, &row);
        for (Field field = 0; field < FIELD_COUNT; field++) {
            char number[DECIMAL_SIZE];
            const double value = row.fields[field];
            if (used[field])
                (void)fprintf(stream, ",%s", isfinite(value) ? decimal_write(value, number) : "");
        }
        (void)fputc('\n', stream);
    }
}
