#include "cli/printing.h"

#include "cli/output.h"
#include "engine/files/json.h"

#include <math.h>
#include <stdlib.h>

static bool print_json(const Result *result, Error *error) {
    char *json = result_to_json(result, error);
    if (!json)
        return false;
    printf("%s\n", json);
    free(json);
    return true;
}

bool print_result(const Call *call, const Result *result, Error *error) {
    bool printed = true;
    if (call->options[OPTION_JSON])
        printed = print_json(result, error);
    else if (call->options[OPTION_CSV])
        print_csv(stdout, result);
    else
        print_table(stdout, result);
    printed = printed && output_flush(error);
    print_warnings(result->warnings.items, result->warnings.count);
    return printed;
}

static void format_subscript(const Shape *shape, size_t element, char out[SUBSCRIPT_SIZE]) {
    size_t stride = shape_count(shape);
    size_t used = 0;
    out[0] = '\0';
    for (size_t axis = 0; axis < shape->rank; axis++) {
        stride /= shape->sizes[axis];
        used += (size_t)snprintf(out + used, SUBSCRIPT_SIZE - used, "[%zu]",
                                 element / stride % shape->sizes[axis] + 1);
    }
}

static void fill_row(Row *row, const Estimate *estimate, size_t element) {
    row->name = estimate->name;
    format_subscript(&estimate->shape, element, row->subscript);
    for (Field field = 0; field < FIELD_COUNT; field++)
        row->fields[field] =
            estimate->fields[field] ? estimate->fields[field][element] : (double)NAN;
}

Row row_at(const Estimate *estimate, size_t element) {
    Row row = {0};
    fill_row(&row, estimate, element);
    return row;
}

bool next_row(const Result *result, Row *row) {
    for (; row->next_estimate < result->estimates.count; row->next_estimate++) {
        const Estimate *estimate = &result->estimates.items[row->next_estimate];
        if (row->next_element < shape_count(&estimate->shape)) {
            fill_row(row, estimate, row->next_element++);
            return true;
        }
        row->next_element = 0;
    }
    return false;
}

bool field_is_used(const Result *result, Field field) {
    for (size_t i = 0; i < result->estimates.count; i++)
        if (result->estimates.items[i].fields[field])
            return true;
    return false;
}
