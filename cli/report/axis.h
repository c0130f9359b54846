// Where numbers lie along a side of a chart, and which of them are named there.
#pragma once

#include "cli/rounding.h"

#include <stdbool.h>
#include <stddef.h>

// A logarithmic axis is given log10 of its numbers, and so reaches beyond the range of doubles.
typedef enum { AXIS_LINEAR, AXIS_WHOLE, AXIS_LOGARITHMIC } AxisKind;

enum { MOST_TICKS = 12 };

typedef struct {
    double at;
    char label[ROUNDED_SIZE];
} Tick;

typedef struct {
    AxisKind kind;
    double low, high;
    double start, end; // the pixels of low and high
    Tick ticks[MOST_TICKS];
    size_t tick_count, label_width; // the latter in characters
} Axis;

// Finite, and not so large that a difference overflows.
bool is_drawable(double number);

Axis axis_empty(AxisKind kind);
void axis_include(Axis *axis, double number); // if it is drawable

// Once all is included: leaves some room at the ends, and chooses about so many ticks.
void axis_settle(Axis *axis, size_t ticks);

// A number beyond the axis, such as the end of an unbounded interval, is put at its edge.
double axis_pixel(const Axis *axis, double number);
