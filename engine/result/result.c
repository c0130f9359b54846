#include "engine/result/result.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define AS_NAME(ID, name) name,
const char *const FIELD_NAMES[FIELD_COUNT] = {ESTIMATE_FIELDS(AS_NAME)};

bool result_is(const Result *result, const char *status) {
    return strcmp(result->status, status) == 0;
}

bool result_is_finished(const Result *result) {
    return result_is(result, RESULT_COMPLETE) || result_is(result, RESULT_PART) ||
           result_is(result, RESULT_PARTIAL);
}

const Estimate *result_find(const Result *result, const char *name) {
    for (size_t i = 0; i < result->estimates.count; i++)
        if (strcmp(result->estimates.items[i].name, name) == 0)
            return &result->estimates.items[i];
    return NULL;
}

static double *missing_numbers(Arena *arena, const Shape *shape) {
    double *numbers = NEW(arena, double, shape_count(shape));
    for (size_t i = 0; i < shape_count(shape); i++)
        numbers[i] = NAN;
    return numbers;
}

Estimate *result_add_estimate(Result *result, const char *name, Shape shape) {
    Estimate estimate = {.name = arena_format(&result->arena, "%s", name), .shape = shape};
    for (Field field = FIELD_VALUE; field <= FIELD_HIGH; field++)
        result_add_field(result, &estimate, field);
    PUSH(&result->arena, result->estimates, estimate);
    return &result->estimates.items[result->estimates.count - 1];
}

double *result_add_field(Result *result, Estimate *estimate, Field field) {
    return estimate->fields[field] = missing_numbers(&result->arena, &estimate->shape);
}

double *result_add_record(Result *result, const char *name, Shape shape) {
    double *numbers = missing_numbers(&result->arena, &shape);
    const SavedArray record = {arena_format(&result->arena, "%s", name), shape, .reals = numbers};
    PUSH(&result->arena, result->records, record);
    return numbers;
}

static const char *sentence(Arena *arena, const char *format, va_list list) {
    char text[ERROR_MESSAGE_SIZE];
    (void)vsnprintf(text, sizeof text, format, list);
    return arena_string(arena, text, strlen(text));
}

void result_warn(Result *result, const char *format, ...) {
    va_list list;
    va_start(list, format);
    const char *text = sentence(&result->arena, format, list);
    va_end(list);
    PUSH(&result->arena, result->warnings, text);
}

void result_note(Result *result, const char *format, ...) {
    va_list list;
    va_start(list, format);
    const char *text = sentence(&result->arena, format, list);
    va_end(list);
    PUSH(&result->arena, result->notes, text);
}

void result_free(Result *result) {
    if (result)
        arena_free(&result->arena);
    free(result);
}
