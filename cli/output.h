// Printing text that came from a user or a file.
#pragma once

#include "engine/base/arena.h"

#include <stdio.h>

enum { COUNT_SIZE = 32, DURATION_SIZE = 32 };

// These print '?' for whatever could drive a terminal.
void print_span(FILE *stream, const char *text, size_t length);
void print_text(FILE *stream, const char *text);
void print_line(FILE *stream, const char *prefix, const char *text);
void print_warnings(const char *const *warnings, size_t count);

size_t text_width(const char *text);
const char *plural(uint64_t count); // "s" or ""

// Each returns `out`.
char *format_count(uint64_t count, char out[COUNT_SIZE]); // as in 1,000,000
char *format_duration(double seconds, char out[DURATION_SIZE]);

// False if anything printed to standard output was lost.
bool output_flush(Error *error);
