// Numbers to and from text, whatever the locale of the program that hosts the engine.
#pragma once

#include <stddef.h>

enum { DECIMAL_SIZE = 32 };

// strtod, with a point for the decimal mark.
double decimal_read(const char *text, const char **end);

// A short text that reads back to the same bits. Returns `out`.
char *decimal_write(double value, char out[DECIMAL_SIZE]);
