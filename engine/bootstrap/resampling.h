// Which row a resample has at each position: a pure function of the seed, the replication and the
// position, so that no resample is ever stored.
#pragma once

#include "engine/bootstrap/samples.h"
#include "engine/tile/machine.h"

typedef enum {
    ROWS_AS_GIVEN,
    ROWS_LESS_ONE_GROUP, // replication r leaves out the gap at gap_starts[r]
    ROWS_INDEPENDENT,
    ROWS_BALANCED,
    ROWS_ANTITHETIC,
    ROWS_IN_BLOCKS,
    ROWS_STATIONARY,
} RowRule;

// Of one table.
typedef struct {
    RowRule rule;
    const SampleTable *sample;
    size_t pool;         // if not 0, so many rows are drawn from, whatever the strata
    const double *order; // turns what the rule gives, from 1, into rows; NULL for no change
    uint64_t replications;

    // A block starts at one of `starts` rows, which lie `spacing` apart.
    size_t block, starts, spacing;

    // So many neighbouring positions are left out.
    size_t gap;
    const size_t *gap_starts;
} Resampling;

// The scheme's own. Under `antithetic`, the caller sets the order.
Resampling resampling_of(Arena *arena, const SampleTable *sample, Scheme scheme, size_t block,
                         const Job *job);

enum { REMEMBERED_POSITIONS = 4 };

// The rows of a stationary resample at one position, from which the next follow cheaply.
typedef struct {
    _Alignas(TILE_ALIGNMENT) double rows[MAX_TILE_LANES];
    RowQuery query; // its count is 0 while nothing is remembered
    uint64_t used;
} Remembered;

// One thread's source of rows. It starts with the first three set.
typedef struct {
    const Resampling *resamplings; // by sample
    const Kernels *kernels;
    uint64_t key;
    size_t gap_start; // for a rule that draws
    uint64_t uses;
    Remembered remembered[REMEMBERED_POSITIONS];
} RowFinder;

// The function of a RowSource, whose context is a RowFinder.
void find_rows(void *finder, const RowQuery *query, double *rows);
