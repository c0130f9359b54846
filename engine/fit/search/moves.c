#include "engine/fit/search/moves.h"

#include <math.h>

// Longer vectors have too many pairs to try them all.
enum { MOST_SWAPPED = 200, LONGEST_CARRIED = 3 };

static void reverse(double *point, size_t i, size_t j) {
    for (; i < j; i++, j--) {
        const double kept = point[i];
        point[i] = point[j];
        point[j] = kept;
    }
}

void move_apply(Move move, double *point) {
    const double first = point[move.i];
    switch (move.kind) {
    case MOVE_SET: point[move.i] = move.value; break;
    case MOVE_SWAP:
        point[move.i] = point[move.j];
        point[move.j] = first;
        break;
    case MOVE_ROTATE:
        reverse(point, move.i, move.i + move.turned - 1);
        reverse(point, move.i + move.turned, move.j);
        reverse(point, move.i, move.j);
        break;
    default: reverse(point, move.i, move.j);
    }
}

static Move nudge(const Space *space, const double *point, size_t i, double share) {
    double size = fabs(share) * (space->high[i] - space->low[i]);
    if (space_factor(space, i)->kind == FACTOR_WHOLE)
        size = fmax(floor(size), 1);
    const double value = share < 0 ? point[i] - size : point[i] + size;
    return (Move){MOVE_SET, i, i, .value = fmin(fmax(value, space->low[i]), space->high[i])};
}

// Carries a few elements from one end of the stretch to the other. Kinds count from 0.
static bool carry(Move *move, size_t kind) {
    const size_t length = move->j - move->i + 1;
    const size_t carried = kind / 2 + 1;
    move->kind = MOVE_ROTATE;
    move->turned = kind % 2 ? length - carried : carried;
    return carried < length;
}

static Move random_rearrangement(const Factor *factor, size_t i, Dice *dice) {
    const size_t j = factor->first + dice_other(dice, factor->count, i - factor->first);
    Move move = {MOVE_REVERSE, i < j ? i : j, i < j ? j : i, 0, 0};
    const size_t kind = dice_below(dice, 16);
    if (kind >= 6 && (kind >= 6 + 2 * LONGEST_CARRIED || !carry(&move, kind - 6)))
        move.kind = MOVE_SWAP;
    return move;
}

static bool may_swap(const Space *space, const double *point, size_t i, size_t j) {
    return point[i] != point[j] && space->low[i] == space->low[j] &&
           space->high[i] == space->high[j];
}

Move move_at_random(const Space *space, const double *point, size_t unknown, Dice *dice) {
    enum { OCTAVES = 10 };
    const Factor *factor = space_factor(space, unknown);
    if (factor->kind == FACTOR_PERMUTATION)
        return random_rearrangement(factor, unknown, dice);
    // A swap keeps the total, as a budget may demand.
    if (factor->kind == FACTOR_WHOLE && dice_below(dice, 4) == 0) {
        const size_t j = factor->first + dice_below(dice, factor->count);
        if (may_swap(space, point, unknown, j))
            return (Move){MOVE_SWAP, unknown, j, 0, 0};
    }
    const double size = 2 * dice_uniform(dice) - 1;
    const double share = ldexp(size, -(int)dice_below(dice, OCTAVES));
    const Move move = nudge(space, point, unknown, share);
    return move.value != point[unknown] ? move : nudge(space, point, unknown, -share);
}

enum { FAR_KINDS = 1 + 2 * LONGEST_CARRIED };

static size_t moves_from(const Neighbours *neighbours, const Factor *factor) {
    const size_t later = factor->first + factor->count - 1 - neighbours->i;
    if (factor->kind == FACTOR_PERMUTATION)
        return neighbours->reach == REACH_NEAR ? later : later * FAR_KINDS;
    if (neighbours->reach == REACH_NEAR)
        return 2;
    return factor->kind == FACTOR_WHOLE && factor->count <= MOST_SWAPPED ? later : 0;
}

// False if it would change nothing.
static bool make_move(const Neighbours *neighbours, const Factor *factor, size_t other,
                      Move *move) {
    const size_t i = neighbours->i;
    const bool near = neighbours->reach == REACH_NEAR;
    if (factor->kind == FACTOR_PERMUTATION) {
        const size_t kind = near ? 0 : other % FAR_KINDS;
        *move = (Move){near ? MOVE_REVERSE : MOVE_SWAP, i, i + 1 + other / (near ? 1 : FAR_KINDS),
                       0, 0};
        return !kind || carry(move, kind - 1);
    }
    if (!near) {
        *move = (Move){MOVE_SWAP, i, i + 1 + other, 0, 0};
        return may_swap(neighbours->space, neighbours->point, i, move->j);
    }
    *move = nudge(neighbours->space, neighbours->point, i,
                  other ? neighbours->step : -neighbours->step);
    return move->value != neighbours->point[i];
}

bool neighbours_next(Neighbours *neighbours, Move *move) {
    for (; neighbours->i < neighbours->space->count; neighbours->i++, neighbours->other = 0) {
        const Factor *factor = space_factor(neighbours->space, neighbours->i);
        while (neighbours->other < moves_from(neighbours, factor))
            if (make_move(neighbours, factor, neighbours->other++, move))
                return true;
    }
    return false;
}

double neighbour_count(const Space *space) {
    double count = 0;
    for (size_t k = 0; k < space->factors.count; k++) {
        const double size = (double)space->factors.items[k].count;
        count += space->factors.items[k].kind == FACTOR_PERMUTATION ? size * (size - 1) / 2 : size;
    }
    return count;
}
