// Starts of several kinds take turns, as each kind has data on which it fails: rows spread apart
// (k-means++) or picked at random, with or without k-means after.
#include "engine/fit/families/hidden/hidden.h"

#include <string.h>

enum { MOST_ROWS = 2048, TRIES = 4, LLOYD_TURNS = 10 };

// Some of the rows, in units of each column's standard deviation.
typedef struct {
    size_t rows, dimension, count;
    double *x, *centres;
    double *gaps; // the squared distance from each row to its nearest centre
    size_t *nearest;
} Cloud;

static double unit_of(const Sample *sample, size_t i) {
    return sample->variances[i] > 0 ? sqrt(sample->variances[i]) : 1;
}

static Cloud gather_cloud(const Hidden *hidden, Dice *dice) {
    const Sample *sample = hidden->sample;
    const size_t d = sample->dimension;
    const size_t rows = sample->rows < MOST_ROWS ? sample->rows : MOST_ROWS;
    const Cloud cloud = {rows,
                         d,
                         hidden->count,
                         NEW(dice->arena, double, d *rows),
                         NEW(dice->arena, double, d * hidden->count),
                         NEW(dice->arena, double, rows),
                         NEW(dice->arena, size_t, rows)};
    const double *uniforms = dice_roll(dice, rows);
    for (size_t r = 0; r < rows; r++) {
        const size_t row = rows < sample->rows ? (size_t)(uniforms[r] * (double)sample->rows) : r;
        for (size_t i = 0; i < d; i++)
            cloud.x[r * d + i] = sample->columns[i][row] / unit_of(sample, i);
        cloud.gaps[r] = INFINITY;
    }
    return cloud;
}

static double gap_between(const Cloud *cloud, size_t row, const double *centre) {
    const double *x = cloud->x + row * cloud->dimension;
    double sum = 0;
    for (size_t i = 0; i < cloud->dimension; i++)
        sum += (x[i] - centre[i]) * (x[i] - centre[i]);
    return sum;
}

static void attract(const Cloud *cloud, size_t k) {
    for (size_t r = 0; r < cloud->rows; r++) {
        const double gap = gap_between(cloud, r, cloud->centres + k * cloud->dimension);
        if (gap < cloud->gaps[r]) {
            cloud->gaps[r] = gap;
            cloud->nearest[r] = k;
        }
    }
}

// Never a row that is a centre already, if there is another.
static size_t pick_row(const Cloud *cloud, double uniform, bool by_distance) {
    double total = 0;
    for (size_t r = 0; r < cloud->rows; r++)
        total += by_distance ? cloud->gaps[r] : cloud->gaps[r] > 0;
    double left = uniform * total;
    size_t row = 0;
    while (row + 1 < cloud->rows &&
           (left -= by_distance ? cloud->gaps[row] : cloud->gaps[row] > 0) > 0)
        row++;
    return row;
}

// Of a few far rows, the one that leaves the least distance.
static size_t pick_greedily(const Cloud *cloud, const double *uniforms) {
    size_t best = 0;
    double least = INFINITY;
    for (size_t k = 0; k < TRIES; k++) {
        const size_t row = pick_row(cloud, uniforms[k], true);
        double total = 0;
        for (size_t r = 0; r < cloud->rows; r++)
            total += fmin(cloud->gaps[r], gap_between(cloud, r, cloud->x + row * cloud->dimension));
        if (total < least) {
            least = total;
            best = row;
        }
    }
    return best;
}

static void move_to_means(const Cloud *cloud) {
    const size_t d = cloud->dimension;
    for (size_t k = 0; k < cloud->count; k++) {
        double members = 0;
        for (size_t r = 0; r < cloud->rows; r++) {
            if (cloud->nearest[r] != k)
                continue;
            members++;
            for (size_t i = 0; i < d; i++)
                cloud->centres[k * d + i] +=
                    (cloud->x[r * d + i] - cloud->centres[k * d + i]) / members;
        }
    }
    for (size_t r = 0; r < cloud->rows; r++)
        cloud->gaps[r] = INFINITY;
    for (size_t k = 0; k < cloud->count; k++)
        attract(cloud, k);
}

Seeds find_seeds(const Hidden *hidden, Dice *dice) {
    static const double LEAST_VARIANCE = 1e-4;
    const bool spread = dice->start % 2 == 0;
    const bool refined = dice->start % 4 < 2;
    const Cloud cloud = gather_cloud(hidden, dice);
    const size_t d = cloud.dimension;
    const double *uniforms = dice_roll(dice, cloud.count * TRIES);
    for (size_t k = 0; k < cloud.count; k++) {
        const size_t row = spread && k ? pick_greedily(&cloud, uniforms + k * TRIES)
                                       : pick_row(&cloud, uniforms[k * TRIES], false);
        memcpy(cloud.centres + k * d, cloud.x + row * d, d * sizeof(double));
        attract(&cloud, k);
    }
    for (size_t turn = 0; refined && turn < LLOYD_TURNS; turn++)
        move_to_means(&cloud);
    const Seeds seeds = {cloud.centres, NEW(dice->arena, double, d)};
    for (size_t i = 0; i < d; i++) {
        double squares = 0;
        for (size_t r = 0; r < cloud.rows; r++) {
            const double gap = cloud.x[r * d + i] - cloud.centres[cloud.nearest[r] * d + i];
            squares += gap * gap;
        }
        const double unit = unit_of(hidden->sample, i);
        seeds.variances[i] = fmax(squares / (double)cloud.rows, LEAST_VARIANCE) * unit * unit;
        for (size_t k = 0; k < cloud.count; k++)
            seeds.centres[k * d + i] *= unit;
    }
    return seeds;
}
