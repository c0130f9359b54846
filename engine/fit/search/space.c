#include "engine/fit/search/space.h"

#include <math.h>

bool space_has(const Space *space, FactorKind kind) {
    for (size_t k = 0; k < space->factors.count; k++)
        if (space->factors.items[k].kind == kind)
            return true;
    return false;
}

double space_resolution(const Space *space) {
    double widest = space_has(space, FACTOR_REAL) ? INFINITY : 1;
    for (size_t i = 0; i < space->count; i++)
        if (space_factor(space, i)->kind == FACTOR_WHOLE)
            widest = fmax(widest, space->high[i] - space->low[i]);
    return widest;
}

// A permutation is built by inserting each element among those before it.
static double choices_at(const Space *space, size_t i) {
    const Factor *factor = space_factor(space, i);
    if (factor->kind == FACTOR_PERMUTATION)
        return (double)(i - factor->first + 1);
    return factor->kind == FACTOR_WHOLE ? space->high[i] - space->low[i] + 1 : INFINITY;
}

static void choose(const Space *space, size_t i, size_t choice, double *point) {
    const Factor *factor = space_factor(space, i);
    if (factor->kind == FACTOR_WHOLE) {
        point[i] = space->low[i] + (double)choice;
        return;
    }
    const size_t displaced = i - choice;
    if (choice)
        point[i] = point[displaced];
    point[displaced] = (double)(i - factor->first);
}

double space_size(const Space *space) {
    double size = 1;
    for (size_t i = 0; i < space->count; i++)
        size *= choices_at(space, i);
    return size;
}

void space_point_at(const Space *space, uint64_t number, double *point) {
    for (size_t i = 0; i < space->count; i++) {
        const uint64_t choices = (uint64_t)choices_at(space, i);
        choose(space, i, (size_t)(number % choices), point);
        number /= choices;
    }
}

void space_given_point(const Space *space, double *point) {
    for (size_t i = 0; i < space->count; i++) {
        const Factor *factor = space_factor(space, i);
        point[i] =
            factor->kind == FACTOR_PERMUTATION ? (double)(i - factor->first) : space->given[i];
    }
}

void space_random_point(const Space *space, Dice *dice, double *point) {
    for (size_t i = 0; i < space->count; i++) {
        if (space_factor(space, i)->kind == FACTOR_REAL)
            point[i] = space->low[i] + (space->high[i] - space->low[i]) * dice_uniform(dice);
        else
            choose(space, i, dice_below(dice, (size_t)choices_at(space, i)), point);
    }
}

void space_decode(const Space *space, const double *point, double *values, size_t stride) {
    for (size_t k = 0; k < space->factors.count; k++) {
        const Factor factor = space->factors.items[k];
        const double *listed =
            factor.kind == FACTOR_PERMUTATION ? space->given + factor.first : NULL;
        for (size_t i = factor.first; i < factor.first + factor.count; i++)
            values[i * stride] = listed ? listed[(int)point[i]] : point[i];
    }
}
