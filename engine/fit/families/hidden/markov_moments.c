// Moments of the sums F = f(1) + ... + f(T) of a hidden Markov model, in one forward pass. It
// carries past(k) = E[F up to this row | the state is k, the rows so far], less their filtered
// mean.
#include "engine/fit/families/hidden/markov.h"

#include <string.h>

typedef struct {
    Trellis trellis;
    size_t size; // of the sums
    RowSpan tile;
    double *tiles; // of all the components' statistics
    double *back;  // back[k * count + j] = P(the last state was j | this is k, the rows so far)
    double *past, *present;
    double *mean, *term, *total;
} Walk;

size_t markov_matrix_scratch(const Hidden *hidden) {
    const size_t count = hidden->count;
    return count * hidden->statistics * TILE_ROWS + count * count +
           (2 * count + 3) * hidden->family.sum_count;
}

static void add_multiple(const Walk *walk, double *restrict to, double factor,
                         const double *restrict from) {
    for (size_t i = 0; i < walk->size; i++)
        to[i] += factor * from[i];
}

static size_t first_statistic(const Walk *walk, size_t k) {
    return walk->trellis.desk.hidden->at + k * walk->trellis.desk.hidden->statistics;
}

static double statistic(const Walk *walk, size_t row, size_t k, size_t m) {
    const size_t number = k * walk->trellis.desk.hidden->statistics + m;
    return walk->tiles[number * TILE_ROWS + row - walk->tile.first];
}

static void add_statistics(const Walk *walk, size_t row, size_t k, double factor, double *to) {
    for (size_t m = 0; m < walk->trellis.desk.hidden->statistics; m++)
        to[first_statistic(walk, k) + m] += factor * statistic(walk, row, k, m);
}

static void look_back(const Walk *walk, size_t row) {
    const Trellis *trellis = &walk->trellis;
    const size_t count = trellis->count;
    for (size_t k = 0; k < count; k++) {
        double *back = walk->back + k * count;
        double total = 0;
        for (size_t j = 0; j < count; j++)
            total += back[j] = (row ? trellis->filtered[j * trellis->stride + row - 1] : 1) *
                               trellis->point[law_after(trellis, row, j) + k];
        for (size_t j = 0; j < count; j++)
            back[j] /= total;
    }
}

// Var F is the sum over rows of E[f (2 (past - its mean) + f - its mean)'], symmetrised. Each f is
// a transition and one component's statistics, so it touches few rows of the matrix.
static void add_covariances(const Walk *walk, size_t row, double *matrix) {
    const Trellis *trellis = &walk->trellis;
    const size_t count = trellis->count;
    const size_t size = walk->size;
    memset(walk->mean, 0, size * sizeof(double));
    for (size_t k = 0; k < count; k++) {
        const double chance = trellis->smoothed[k * trellis->stride + row];
        add_statistics(walk, row, k, chance, walk->mean);
        for (size_t j = 0; j < count; j++)
            walk->mean[law_after(trellis, row, j) + k] += chance * walk->back[k * count + j];
        if (row)
            add_multiple(walk, walk->mean, 2 * trellis->smoothed[k * trellis->stride + row - 1],
                         walk->past + k * size);
    }
    for (size_t k = 0; k < count; k++) {
        memset(walk->total, 0, size * sizeof(double));
        for (size_t j = 0; j < count; j++) {
            const double chance =
                trellis->smoothed[k * trellis->stride + row] * walk->back[k * count + j];
            const size_t move = law_after(trellis, row, j) + k;
            for (size_t i = 0; i < size; i++)
                walk->term[i] = 2 * walk->past[j * size + i] - walk->mean[i];
            walk->term[move]++;
            add_statistics(walk, row, k, 1, walk->term);
            add_multiple(walk, matrix + move * size, chance, walk->term);
            add_multiple(walk, walk->total, chance, walk->term);
        }
        for (size_t m = 0; m < trellis->desk.hidden->statistics; m++)
            add_multiple(walk, matrix + (first_statistic(walk, k) + m) * size,
                         statistic(walk, row, k, m), walk->total);
    }
}

// Leaves in `mean` what the row adds to the filtered mean of F.
static void step_forward(Walk *walk, size_t row) {
    const Trellis *trellis = &walk->trellis;
    const size_t count = trellis->count;
    const size_t size = walk->size;
    memset(walk->present, 0, count * size * sizeof(double));
    memset(walk->mean, 0, size * sizeof(double));
    for (size_t k = 0; k < count; k++) {
        double *own = walk->present + k * size;
        for (size_t j = 0; j < count; j++) {
            add_multiple(walk, own, walk->back[k * count + j], walk->past + j * size);
            own[law_after(trellis, row, j) + k] += walk->back[k * count + j];
        }
        add_statistics(walk, row, k, 1, own);
        add_multiple(walk, walk->mean, trellis->filtered[k * trellis->stride + row], own);
    }
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < size; i++)
            walk->past[k * size + i] = walk->present[k * size + i] - walk->mean[i];
}

static void walk_rows(Visit visit, bool by_rows, double *matrix) {
    const Hidden *hidden = (const Hidden *)visit.family;
    const size_t count = hidden->count;
    const size_t size = hidden->family.sum_count;
    const size_t tiles = hidden->statistics * TILE_ROWS; // of one component
    Walk walk = {.size = size};
    trellis_fill(&walk.trellis, visit, matrix);
    memset(matrix, 0, size * sizeof *matrix);
    walk.tiles = walk.trellis.desk.rest + trellis_size(hidden);
    walk.back = walk.tiles + count * tiles;
    walk.past = memset(walk.back + count * count, 0, count * size * sizeof(double));
    walk.present = walk.past + count * size;
    walk.mean = walk.present + count * size;
    walk.term = walk.mean + size;
    walk.total = walk.term + size;
    EACH_TILE(tile, visit.rows) {
        walk.tile = tile;
        for (size_t k = 0; k < count; k++)
            hidden->law->statistics(hidden, walk.trellis.desk.components + k * hidden->width, tile,
                                    walk.tiles + k * tiles);
        for (size_t row = tile.first; row < tile.first + tile.count; row++) {
            look_back(&walk, row);
            if (!by_rows)
                add_covariances(&walk, row, matrix);
            step_forward(&walk, row);
            for (size_t i = 0; by_rows && i < size; i++)
                add_multiple(&walk, matrix + i * size, walk.mean[i], walk.mean);
        }
    }
}

void markov_missing(Visit visit, double *matrix) {
    walk_rows(visit, false, matrix);
}

void markov_empirical(Visit visit, double *matrix) {
    walk_rows(visit, true, matrix);
}
