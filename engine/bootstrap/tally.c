// The moments of the resamples' outputs, and how many lie on each side of a mark.
#include "engine/bootstrap/distribution.h"
#include "engine/statistics/moments.h"

#include <float.h>
#include <stdlib.h>

typedef struct {
    double low, high;
} Ties;

typedef struct {
    double below, above;
} Sides;

// A state is the moments, and then the sides.
typedef struct {
    Reducer reducer;
    MomentReducer moments;
    const Ties *ties;
    size_t marked;
} Tallier;

static Sides *sides_in(const Tallier *self, const void *state) {
    return (Sides *)((const char *)state + self->moments.reducer.size);
}

static void clear(const Reducer *reducer, void *state) {
    const Tallier *self = (const Tallier *)reducer;
    self->moments.reducer.clear(&self->moments.reducer, state);
    memset(sides_in(self, state), 0, self->marked * sizeof(Sides));
}

static size_t add_block(const Reducer *reducer, void *state, const OutputBlock *block,
                        Error *error) {
    const Tallier *self = (const Tallier *)reducer;
    for (size_t k = 0; k < self->marked; k++) {
        const double *x = block->outputs + k * block->stride;
        size_t below = 0;
        size_t above = 0;
        for (size_t i = 0; i < block->count; i++) {
            below += x[i] < self->ties[k].low;
            above += x[i] > self->ties[k].high;
        }
        sides_in(self, state)[k] = (Sides){(double)below, (double)above};
    }
    return self->moments.reducer.add_block(&self->moments.reducer, state, block, error);
}

static void merge(const Reducer *reducer, void *state, const void *later) {
    const Tallier *self = (const Tallier *)reducer;
    self->moments.reducer.merge(&self->moments.reducer, state, later);
    for (size_t k = 0; k < self->marked; k++) {
        sides_in(self, state)[k].below += sides_in(self, later)[k].below;
        sides_in(self, state)[k].above += sides_in(self, later)[k].above;
    }
}

static int by_size(const void *left, const void *right) {
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

// The same rows in another order round differently. What counts as a tie is far less than the first
// resamples' median distance from the mark.
static Ties ties_around(double mark, const double *x, size_t count) {
    double distances[LANE_GROUP];
    count = count < LANE_GROUP ? count : LANE_GROUP;
    for (size_t i = 0; i < count; i++)
        distances[i] = fabs(x[i] - mark);
    qsort(distances, count, sizeof *distances, by_size);
    const double slack = 0x1p-26 * distances[count / 2] + 4 * DBL_EPSILON * fabs(mark);
    return (Ties){mark - slack, mark + slack};
}

static Tally tally_of(const Moments *moments, size_t k) {
    const ColumnMoments *column = &moments->columns[k];
    const bool varies = column->m2 > 0;
    return (Tally){
        .mean = moments_unscaled(column, column->mean + column->mean_rest),
        .deviation = varies ? moments_unscaled(column, sqrt(column->m2 / (moments->count - 1))) : 0,
        .kurtosis = varies ? moments->count * column->m4 / column->m2 / column->m2 : 1,
        .least = column->min,
        .greatest = column->max};
}

const Tally *distribution_tally(const Distribution *distribution, size_t outputs,
                                const double *marks, size_t marked) {
    Arena *arena = distribution->workforce->arena;
    Column *columns = NEW(arena, Column, outputs);
    for (size_t k = 0; k < outputs; k++)
        columns[k].label = "a resample's statistic";
    Ties *ties = NEW(arena, Ties, marked);
    for (size_t k = 0; k < marked; k++)
        ties[k] =
            ties_around(marks[k], kept_output(distribution->kept, k), distribution->kept.count);
    const MomentReducer moments =
        moments_reducer(distribution->workforce->kernels, columns, outputs, NULL, 0);
    const Tallier tallier = {
        {moments.reducer.size + marked * sizeof(Sides), clear, add_block, merge},
        moments,
        ties,
        marked};
    const void *state = distribution_reduce(distribution, &tallier.reducer);
    Tally *tallies = NEW(arena, Tally, outputs);
    for (size_t k = 0; k < outputs; k++)
        tallies[k] = tally_of(state, k);
    for (size_t k = 0; k < marked; k++) {
        tallies[k].below = sides_in(&tallier, state)[k].below;
        tallies[k].above = sides_in(&tallier, state)[k].above;
    }
    return tallies;
}
