// A weighted sample, known only by cells that split it in order.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// The paths whose values lie in one interval. A path's mass is its share of the probability.
typedef struct {
    double least, greatest; // values that occurred
    double mass, moment;    // the moment sums mass times value
    double heaviest;        // mass of one path
} Cell;

typedef struct {
    Cell *cells; // increasing, and none is empty
    size_t count;
} Partition;

// A level, as a mass counted from the nearer end. Weights are trustworthy only there.
typedef struct {
    bool upper;
    double mass;
} Tail;

Tail tail_of(double level);

// The cell of the least value at which the distribution function reaches the tail's level. NULL if
// the mass is not positive, or is more than the sample has.
const Cell *partition_find(const Partition *partition, Tail tail);

// All the cells that lie further out than `cell`, as one. Its mass is 0 if there are none.
Cell partition_beyond(const Partition *partition, const Cell *cell, bool upper);

// The mass of the cells that reach into the interval between a and b.
double partition_mass_between(const Partition *partition, double a, double b);

// E[(X - x)+], where x is the greatest value of `cell`.
double partition_excess(const Partition *partition, const Cell *cell);

static inline void cell_join(Cell *cell, const Cell *other) {
    cell->least = other->least < cell->least ? other->least : cell->least;
    cell->greatest = other->greatest > cell->greatest ? other->greatest : cell->greatest;
    cell->mass += other->mass;
    cell->moment += other->moment;
    cell->heaviest = other->heaviest > cell->heaviest ? other->heaviest : cell->heaviest;
}

static inline bool cell_is_point(const Cell *cell) {
    return cell->least == cell->greatest;
}
