// What one cell of a text table says.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum { CELL_NUMBER, CELL_MISSING, CELL_TEXT, CELL_TOO_LARGE } CellKind;

typedef struct {
    CellKind kind;
    double value;
    char decimal; // the decimal mark that the number takes for granted; 0 if either would do
    // As in 1,234, which was read as a fraction but is a thousand times that if the mark groups.
    bool doubtful;
    uint8_t currency; // 0 for none
} Cell;

// The text has no blanks around it. The value is the nearest double, in any locale.
Cell cell_read(const char *text);

// The bytes in the first character if it is a blank of any width, else 0.
unsigned blank_size(const char *text);
