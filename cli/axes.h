// What a row's indices stand for: the values of the swept parameters, a level, or a point.
#pragma once

#include "cli/printing.h"
#include "engine/methods/scenario.h"

enum { AXIS_CELL_SIZE = PARAMETER_TEXT_SIZE };

// The axes are the swept parameters in the job's order, the level and the point.
typedef struct {
    const Result *result;
    Job *job; // as the result records it; NULL if it cannot be read, which leaves only the point
    size_t count;
} Axes;

Axes axes_open(const Result *result);
void axes_close(Axes *axes);

const char *axis_heading(const Axes *axes, size_t axis);

// For a row from next_row. False, with the cell set to "-", if the row does not lie along this
// axis.
bool axis_cell(const Axes *axes, size_t axis, const Row *row, char cell[AXIS_CELL_SIZE]);

// Whether the note only says what the axes do.
bool axes_tell(const Axes *axes, const char *note);
