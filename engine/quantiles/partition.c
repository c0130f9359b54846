#include "engine/quantiles/partition.h"

#include "engine/methods/tails.h"

#include <math.h>

Tail tail_of(double level) {
    return is_upper_level(level) ? (Tail){true, 1 - level} : (Tail){false, level};
}

// Sums of masses are rounded, and so is 1 - level, yet 99 of 100 equal paths must reach 0.99.
static double slack(Tail tail) {
    return 1e-13 * tail.mass + (tail.upper ? fmin(0x1p-53, 1e-6 * tail.mass) : 0);
}

const Slice *partition_find(const Partition *partition, Tail tail) {
    const double goal = tail.upper ? tail.mass + slack(tail) : tail.mass - slack(tail);
    double mass = 0;
    for (size_t i = 0; tail.mass > 0 && i < partition->count; i++) {
        const Slice *slice = &partition->slices[tail.upper ? partition->count - 1 - i : i];
        mass += slice->mass;
        if (mass > goal)
            return slice;
    }
    return NULL;
}

Slice partition_beyond(const Partition *partition, const Slice *slice, bool upper) {
    const size_t index = (size_t)(slice - partition->slices);
    Slice beyond = {.least = INFINITY, .greatest = -INFINITY};
    for (size_t i = upper ? index + 1 : 0; i < (upper ? partition->count : index); i++)
        slice_join(&beyond, &partition->slices[i]);
    return beyond;
}

double partition_mass_between(const Partition *partition, double a, double b) {
    const double from = fmin(a, b);
    const double to = fmax(a, b);
    double mass = 0;
    for (size_t i = 0; i < partition->count && partition->slices[i].least <= to; i++)
        if (partition->slices[i].greatest >= from)
            mass += partition->slices[i].mass;
    return mass;
}

double partition_excess(const Partition *partition, const Slice *slice) {
    double excess = 0;
    for (const Slice *above = partition->slices + partition->count - 1; above > slice; above--) {
        const double mean = fmin(fmax(above->moment / above->mass, above->least), above->greatest);
        excess += above->mass * (mean - slice->greatest);
    }
    return excess;
}
