// A weighted sample, known only by slices that split it in order.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// The paths whose values lie in one interval. A path's mass is its share of the probability.
typedef struct {
    double least, greatest; // values that occurred
    double mass, moment;    // the moment sums mass times value
    double heaviest;        // mass of one path
} Slice;

typedef struct {
    Slice *slices; // increasing, and none is empty
    size_t count;
} Partition;

// A level, as a mass counted from the nearer end. Weights are trustworthy only there.
typedef struct {
    bool upper;
    double mass;
} Tail;

Tail tail_of(double level);

// The slice of the least value at which the distribution function reaches the tail's level. NULL if
// the mass is not positive, or is more than the sample has.
const Slice *partition_find(const Partition *partition, Tail tail);

// All the slices that lie further out than `slice`, as one. Its mass is 0 if there are none.
Slice partition_beyond(const Partition *partition, const Slice *slice, bool upper);

// The mass of the slices that reach into the interval between a and b.
double partition_mass_between(const Partition *partition, double a, double b);

// E[(X - x)+], where x is the greatest value of `slice`.
double partition_excess(const Partition *partition, const Slice *slice);

static inline void slice_join(Slice *slice, const Slice *other) {
    slice->least = other->least < slice->least ? other->least : slice->least;
    slice->greatest = other->greatest > slice->greatest ? other->greatest : slice->greatest;
    slice->mass += other->mass;
    slice->moment += other->moment;
    slice->heaviest = other->heaviest > slice->heaviest ? other->heaviest : slice->heaviest;
}

static inline bool slice_is_point(const Slice *slice) {
    return slice->least == slice->greatest;
}
