// Jansson's setters take over their value and accept NULL for either side, so a failed allocation
// only has to be noticed, by way of `or_null`, and reaches the top as NULL.
#include "engine/files/json.h"

#include "engine/base/decimal.h"
#include "engine/base/utf8.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static json_t *or_null(json_t *container, int failure) {
    if (!failure)
        return container;
    json_decref(container);
    return NULL;
}

static json_t *append(json_t *array, json_t *item) {
    return or_null(array, json_array_append_new(array, item));
}

static json_t *put(json_t *object, const char *key, json_t *value) {
    return or_null(object, json_object_set_new(object, key, value));
}

static json_t *number(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *text(const char *bytes) {
    char *copy = strdup(bytes);
    if (copy)
        utf8_repair(copy);
    json_t *string = json_string(copy);
    free(copy);
    return string;
}

static json_t *texts(const char *const *items, size_t count) {
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        array = append(array, text(items[i]));
    return array;
}

static json_t *nested_numbers(const Shape *shape, size_t axis, const double **next) {
    if (axis == shape->rank)
        return number(*(*next)++);
    json_t *array = json_array();
    for (size_t i = 0; i < shape->sizes[axis]; i++)
        array = append(array, nested_numbers(shape, axis + 1, next));
    return array;
}

static json_t *estimate_fields(const Estimate *estimate) {
    json_t *object = json_object();
    for (Field field = 0; field < FIELD_COUNT; field++) {
        const double *next = estimate->fields[field];
        if (next)
            object = put(object, FIELD_NAMES[field], nested_numbers(&estimate->shape, 0, &next));
    }
    return object;
}

static json_t *estimates(const Result *result) {
    json_t *object = json_object();
    for (size_t i = 0; i < result->estimates.count; i++) {
        const Estimate *estimate = &result->estimates.items[i];
        object = put(object, estimate->name, estimate_fields(estimate));
    }
    return object;
}

static json_t *layout(const Layout *run) {
    json_t *object = put(json_object(), "ranks", json_integer(run->ranks));
    object = put(object, "threads", json_integer(run->threads));
    object = put(object, "isa", text(run->isa));
    return put(object, "seconds", number(run->seconds));
}

static size_t string_length(const char *quoted) {
    size_t length = 1;
    while (quoted[length] != '"')
        length += quoted[length] == '\\' ? 2 : 1;
    return length + 1;
}

// Jansson gives every real 17 digits, and so writes 0.95 as 0.94999999999999996.
static void shorten_reals(char *json) {
    char *out = json;
    for (const char *in = json; *in;) {
        const size_t digits = *in >= '0' && *in <= '9' ? strspn(in, "0123456789.e+-") : 0;
        const size_t length = *in == '"' ? string_length(in) : digits ? digits : 1;
        char brief[DECIMAL_SIZE] = "";
        if (memchr(in, '.', digits))
            decimal_write(decimal_read(in, NULL), brief);
        const bool shorter = strpbrk(brief, ".e") && strlen(brief) < length;
        const size_t kept = shorter ? strlen(brief) : length;
        memmove(out, shorter ? brief : in, kept);
        out += kept;
        in += length;
    }
    *out = '\0';
}

char *result_to_json(const Result *result, Error *error) {
    json_t *object = put(json_object(), "status", text(result->status));
    object = put(object, "replications", json_integer((json_int_t)result->replications));
    object = put(object, "seed", json_integer((json_int_t)result->seed));
    object = put(object, "confidence", number(result->confidence));
    object = put(object, "estimates", estimates(result));
    object = put(object, "warnings", texts(result->warnings.items, result->warnings.count));
    object = put(object, "notes", texts(result->notes.items, result->notes.count));
    object = put(object, "run", layout(&result->run));
    char *json = json_dumps(object, JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(17));
    json_decref(object);
    if (json)
        shorten_reals(json);
    else
        error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
    return json;
}
