// The tables that are resampled, with their lags and strata.
#pragma once

#include "engine/job/bootstrap.h"

// Rows that are resampled among themselves: a run of their sample's members.
typedef struct {
    size_t first, size;
} Stratum;

typedef struct {
    size_t table; // its number in the job
    const DataTable *data;
    size_t rows;
    LIST(Stratum) strata; // at least one
    // NULL for a single stratum:
    const DataColumn *groups;
    const size_t *members; // the rows, from 0, stratum by stratum
    const size_t *seats;   // by row: its place among the members
    const size_t *homes;   // by row: the number of its stratum
} SampleTable;

typedef struct {
    Job job; // as the model sees it: the tables have their lags
    SampleTable *items;
    size_t count;
} Samples;

typedef struct {
    size_t sample, column;
} ColumnPlace;

// A number for each row of a sample.
typedef struct {
    size_t sample;
    const double *values;
} RowValues;

typedef LIST(RowValues) SampleSeries;

// These refuse, under a guard of the arena.
Samples *samples_create(Arena *arena, const Job *job);
ColumnPlace samples_find_column(Arena *arena, const Samples *samples, const Snippet *name);

static inline size_t sample_member(const SampleTable *sample, size_t seat) {
    return sample->members ? sample->members[seat] : seat;
}

static inline size_t sample_seat(const SampleTable *sample, size_t row) {
    return sample->seats ? sample->seats[row] : row;
}

static inline Stratum sample_stratum(const SampleTable *sample, size_t row) {
    return sample->strata.items[sample->homes ? sample->homes[row] : 0];
}

// The same rows as one stratum.
SampleTable sample_unstratified(Arena *arena, const SampleTable *sample, size_t rows);

// The members, counted from 1, with each stratum's in the rising order of keys[row].
double *sample_ordered(Arena *arena, const SampleTable *sample, const double *keys);

// The same, in a random order.
double *sample_shuffled(Arena *arena, const SampleTable *sample, uint64_t seed);

// Takes each stratum's mean from its rows' values.
void sample_centre(const SampleTable *sample, double *values);
