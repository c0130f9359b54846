// The walk's matrix L, whose column k holds the root of step k from that step's time on, has
// L L' = min(s, t). Rotating its columns keeps that, and the rotations that make them orthogonal
// are those that diagonalize the inverse of L' L, which is tridiagonal.
#include "engine/base/components.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

// A shorter step, as a share of the last time, would drown the leading components in rounding. It
// keeps its own column, which is as close to orthogonal to the others as it is short.
#define SHORTEST_STEP 1e-10

enum { UNROLL = 4, MAX_SWEEPS = 60 };

typedef struct {
    double *entries; // padded with zeros to a multiple of UNROLL
    size_t start;    // the row of its step
    double step, variance;
} Column;

typedef struct {
    Column *columns;
    size_t rows;
    double *diagonal, *beside; // beside[k] joins k and k + 1
} Problem;

static void rotate(double *restrict x, double *restrict y, size_t rows, double c, double s) {
    for (size_t row = 0; row < rows; row += UNROLL)
        for (size_t i = 0; i < UNROLL; i++) {
            const double old = x[row + i];
            x[row + i] = c * old + s * y[row + i];
            y[row + i] = c * y[row + i] - s * old;
        }
}

// One implicit QR step with Wilkinson's shift, on the unreduced block from `first` to `last`.
static void sweep(const Problem *p, size_t first, size_t last) {
    double *d = p->diagonal;
    double *e = p->beside;
    const double gap = (d[last - 1] - d[last]) / 2;
    const double square = e[last - 1] * e[last - 1];
    const double shift = d[last] - square / (gap + copysign(sqrt(gap * gap + square), gap));
    double x = d[first] - shift;
    double bulge = e[first];
    for (size_t k = first; k < last; k++) {
        const double length = sqrt(x * x + bulge * bulge);
        const double c = length > 0 ? x / length : 1;
        const double s = length > 0 ? bulge / length : 0;
        if (k > first)
            e[k - 1] = length;
        const double mixed = s * (d[k + 1] - d[k]) + 2 * c * e[k];
        d[k] += s * mixed;
        d[k + 1] -= s * mixed;
        x = e[k] = c * mixed - e[k];
        if (k + 1 < last) {
            bulge = s * e[k + 1];
            e[k + 1] *= c;
        }
        rotate(p->columns[k].entries, p->columns[k + 1].entries, p->rows, c, s);
    }
}

static bool joined(const Problem *p, size_t k) {
    return fabs(p->beside[k]) > DBL_EPSILON * sqrt(fabs(p->diagonal[k] * p->diagonal[k + 1]));
}

static void orthogonalize(Arena *arena, Column *columns, size_t count, size_t rows) {
    const Problem p = {columns, rows, NEW(arena, double, count), NEW(arena, double, count)};
    for (size_t k = 0; k < count; k++) {
        const size_t end = k + 1 < count ? columns[k + 1].start : rows;
        const double share = 1 / (double)(end - columns[k].start);
        p.diagonal[k] += share / columns[k].step;
        if (k + 1 < count) {
            p.diagonal[k + 1] = share / columns[k + 1].step;
            p.beside[k] = -share / sqrt(columns[k].step * columns[k + 1].step);
        }
    }
    for (size_t last = count - 1; last > 0; last--)
        for (unsigned sweeps = 0; sweeps < MAX_SWEEPS && joined(&p, last - 1); sweeps++) {
            size_t first = last - 1;
            while (first > 0 && joined(&p, first - 1))
                first--;
            sweep(&p, first, last);
        }
}

static int by_falling_variance(const void *left, const void *right) {
    const Column *a = left;
    const Column *b = right;
    if (a->variance != b->variance)
        return a->variance > b->variance ? -1 : 1;
    return (a->start > b->start) - (a->start < b->start);
}

const double *brownian_components(Arena *arena, const double *times, size_t count) {
    double *matrix = NEW(arena, double, count *count);
    if (count == 0 || times[count - 1] == 0)
        return matrix;
    Column *columns = NEW(arena, Column, count);
    size_t long_steps = 0;
    size_t short_steps = 0;
    for (size_t k = 0; k < count; k++) {
        const double step = times[k] - (k ? times[k - 1] : 0);
        const Column column = {NEW(arena, double, count + UNROLL), k, step / times[count - 1], 0};
        for (size_t row = k; row < count; row++)
            column.entries[row] = sqrt(step);
        columns[column.step > SHORTEST_STEP ? long_steps++ : count - ++short_steps] = column;
    }
    if (long_steps > 1)
        orthogonalize(arena, columns, long_steps, count);
    for (size_t k = 0; k < count; k++)
        for (size_t row = 0; row < count; row++)
            columns[k].variance += columns[k].entries[row] * columns[k].entries[row];
    qsort(columns, count, sizeof *columns, by_falling_variance);
    for (size_t k = 0; k < count; k++) {
        const double sign = columns[k].entries[count - 1] < 0 ? -1 : 1;
        for (size_t row = 0; row < count; row++)
            matrix[row * count + k] = sign * columns[k].entries[row];
    }
    return matrix;
}
