// A result on standard output, in each of its forms.
#pragma once

#include "cli/command.h"
#include "engine/result/result.h"

#include <stdio.h>

// In the form that the call asks for, with the warnings on standard error.
bool print_result(const Call *call, const Result *result, Error *error);

void print_table(FILE *stream, const Result *result);
void print_csv(FILE *stream, const Result *result);

// What the table and the CSV share: a row for each number, a column for each field in use.

enum { SUBSCRIPT_SIZE = MAX_RANK * 22 + 1 };

typedef struct {
    const char *name;
    char subscript[SUBSCRIPT_SIZE]; // as in "[2][1]", or ""
    double fields[FIELD_COUNT];     // NaN where there is none
    size_t next_estimate, next_element;
} Row;

Row row_at(const Estimate *estimate, size_t element);

// Moves on a row that starts as all zeros. False after the last.
bool next_row(const Result *result, Row *row);
bool field_is_used(const Result *result, Field field);
