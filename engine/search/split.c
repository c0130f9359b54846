// Two tails of one weighted sum have the model's own means, so they show only in the covariance.
#include "engine/search/mixture.h"

enum { ITERATIONS = 12 };

typedef struct {
    const Space *space;
    const Elite *elite;
    const Move *centre;
    double *units; // by coordinate: the standard deviation of its sum, or 0 if it is not normal
    double *row;
} Cloud;

static const double *standardise(const Cloud *cloud, size_t i) {
    for (size_t j = 0; j < cloud->space->size; j++) {
        const Sums sums = cloud->elite->sums[i][j];
        cloud->row[j] =
            cloud->units[j] > 0 ? (sums.s - cloud->centre[j].t * sums.a) / cloud->units[j] : 0;
    }
    return cloud->row;
}

// One step of the power method. Gives the variance along the axis, once that has settled.
static double turn_axis(const Cloud *cloud, double *axis, double *next) {
    const size_t size = cloud->space->size;
    memset(next, 0, size * sizeof *next);
    for (size_t i = 0; i < cloud->elite->count; i++) {
        const double *row = standardise(cloud, i);
        double along = 0;
        for (size_t j = 0; j < size; j++)
            along += row[j] * axis[j];
        for (size_t j = 0; j < size; j++)
            next[j] += cloud->elite->weights[i] * along * row[j];
    }
    double squares = 0;
    for (size_t j = 0; j < size; j++)
        squares += next[j] * next[j];
    for (size_t j = 0; j < size && squares > 0; j++)
        axis[j] = next[j] / sqrt(squares);
    return sqrt(squares);
}

void split_along_axis(Arena *scratch, Mixture *mixture, const Elite *elite, const Move *whole) {
    const Space *space = mixture->space;
    const Cloud cloud = {space, elite, whole, NEW(scratch, double, space->size),
                         NEW(scratch, double, space->size)};
    double dimensions = 0;
    double squares = 0;
    for (size_t i = 0; i < elite->count; i++) {
        squares += elite->weights[i] * elite->weights[i];
        for (size_t j = 0; j < space->size; j++)
            if (space->family[j] == FAMILY_SCORE || space->family[j] == FAMILY_DRIFT)
                cloud.units[j] += elite->weights[i] * elite->sums[i][j].a;
    }
    for (size_t j = 0; j < space->size; j++) {
        cloud.units[j] = sqrt(cloud.units[j]);
        dimensions += cloud.units[j] > 0;
    }
    double *axis = arena_copy(scratch, standardise(&cloud, 0), space->size, sizeof(double));
    double *next = NEW(scratch, double, space->size);
    double variance = 0;
    for (int i = 0; i < ITERATIONS && dimensions > 0; i++)
        variance = turn_axis(&cloud, axis, next);
    // Noise alone gives about the square of this (Marchenko and Pastur).
    const double edge = 1 + sqrt(dimensions * squares);
    for (int sign = -1; sign <= 1 && variance > 1.2 * edge * edge; sign += 2) {
        Move *moves = memcpy(mixture_add(mixture, 4), whole, space->size * sizeof *whole);
        for (size_t j = 0; j < space->size; j++)
            if (cloud.units[j] > 0)
                moves[j] =
                    (Move){.t = whole[j].t + sign * sqrt(variance) * axis[j] / cloud.units[j]};
    }
}
