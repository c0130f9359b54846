// Sums over the data at several points at once, in fixed blocks, on threads and ranks.
#pragma once

#include "engine/fit/families/family.h"

// Start it as {.proceeding = ...}. Its memory grows as needed.
typedef struct {
    Proceeding *proceeding;
    double **scratch; // of each thread
    size_t scratch_size;
    double *results;
    size_t result_count;
} Passes;

// Thread 0's, of at least this size. It lasts until the next call with these passes.
double *passes_scratch(Passes *passes, size_t size);

typedef struct {
    const Family *family;
    Summand *summand;
    size_t size;    // of the totals at one point
    size_t scratch; // beyond the family's own
    const double *const *points;
    size_t count;
} Summation;

// Collective. The totals at each point, one after another.
void passes_sum(Passes *passes, const Summation *summation, double *totals);

// Collective. The E step: family->sum_count + 1 numbers for each point.
void passes_expect(Passes *passes, const Family *family, const double *const *points, size_t count,
                   double *sums);
