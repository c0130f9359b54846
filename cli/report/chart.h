// The two kinds of figure: curves with their bands, and named intervals one above the other.
#pragma once

#include "cli/report/axis.h"
#include "cli/report/page.h"

enum { MOST_CURVES = 6, MOST_BARS = 12 };

// NaN where there is no number.
typedef struct {
    double x, y, low, high;
} Spot;

typedef struct {
    const char *label; // may be NULL if it is the only one
    const Spot *spots; // from left to right
    size_t count;
} Curve;

typedef enum {
    LOOK_BAND,     // a line within a band
    LOOK_WHISKERS, // a line through dots with whiskers; a band if they are many
    LOOK_DOTS,     // likewise, with no line
    LOOK_TRACE,    // a fine line
} Look;

// A number that is always in view, and marked by a line.
typedef struct {
    bool shown;
    double at;
} Reference;

typedef struct {
    const char *title, *subtitle, *x_label, *caption; // all but the title may be NULL
    AxisKind x_kind, y_kind;
    Look look;
    Reference reference;
    Curve curves[MOST_CURVES];
    size_t curve_count;
} Chart;

typedef struct {
    const char *label, *reading; // to its left and right
    double value, low, high;
} Bar;

typedef struct {
    const char *title, *subtitle, *caption;
    AxisKind kind;
    Reference reference;
    Bar bars[MOST_BARS];
    size_t count; // may exceed MOST_BARS, which the caption then tells
} BarChart;

void bar_chart_add(BarChart *chart, Bar bar);

// Each adds a figure to the gallery, unless it has nothing to draw.
void draw_chart(Page *page, const Chart *chart);
void draw_bar_chart(Page *page, const BarChart *chart);

// The two with a space between them. Either may be NULL.
const char *join_sentences(Page *page, const char *first, const char *second);
