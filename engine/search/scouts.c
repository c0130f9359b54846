// Components that look for the event where no level points to it.
#include "engine/search/mixture.h"
#include "kernels/scalar_math.h"

enum { MOST_DRAWS = 8, MOST_TURNS = 64 };

// Coordinates that move together, up or down. A wide scout spreads scores instead of shifting them.
typedef struct {
    size_t first, count;
    double sign;
    bool wide;
} Direction;

// Draws that seldom run, or that run very often, are pushed as if they did neither.
static Sums usual_sums(const Space *space, size_t j) {
    const Family family = space->family[j];
    const Sums usual = space->usual[j];
    if (!(usual.a > 0))
        return (Sums){0, 1, 0.01};
    if (family == FAMILY_COUNT || family == FAMILY_DRIFT)
        return usual;
    const double a = fmin(fmax(usual.a, 1), MOST_TURNS);
    return (Sums){0, a, usual.b / usual.a * a};
}

// When many draws move together, coins go towards their rare sides. None becomes certain.
static Move push_coin(Sums usual, Direction direction, double length) {
    const double p = move_for((Move){0}, usual).p;
    const double odds = scalar_log(p / (1 - p));
    const double sign = direction.wide ? (p <= 0.5 ? 1 : -1) : direction.sign;
    return (Move){.t = sign * fmin(length, fmax(2 - sign * odds, 2)), .p = p};
}

static Move push(const Space *space, size_t j, Direction direction, double length) {
    switch (space->family[j]) {
    case FAMILY_CHANCE: return push_coin(usual_sums(space, j), direction, length);
    case FAMILY_SCORE:
        return direction.wide ? (Move){.widening = length} : (Move){.t = direction.sign * length};
    case FAMILY_DRIFT: return (Move){.t = direction.sign * length};
    case FAMILY_COUNT:
        return (Move){.t = direction.sign > 0 ? fmin(length, 300) : -fmin(length, 5)};
    default: return (Move){.t = direction.sign > 0 ? fmin(length, 20) : -fmin(length, 300)};
    }
}

static void add_scout(Mixture *mixture, const Move *centre, Direction direction, double divergence,
                      double chance) {
    const Space *space = mixture->space;
    double log_length = 0;
    for (int halvings = 0; halvings < 12; halvings++) {
        double total = 0;
        for (size_t j = direction.first; j < direction.first + direction.count; j++)
            total +=
                move_divergence(space->family[j], push(space, j, direction, scalar_exp(log_length)),
                                usual_sums(space, j));
        log_length += ldexp(total < divergence ? 6 : -6, -halvings);
    }
    Move *moves = mixture_add(mixture, chance);
    if (centre)
        memcpy(moves, centre, space->size * sizeof *moves);
    for (size_t j = direction.first; j < direction.first + direction.count; j++) {
        const Move move = push(space, j, direction, scalar_exp(log_length));
        moves[j] = (Move){moves[j].t + move.t, moves[j].widening + move.widening, move.p};
    }
}

static void add_pair(Mixture *mixture, const Move *centre, Direction direction, double divergence,
                     double chance) {
    for (int sign = 1; sign >= -1 && mixture->count < MAX_COMPONENTS_HELD; sign -= 2) {
        direction.sign = sign;
        add_scout(mixture, centre, direction, divergence, chance);
    }
}

void add_scouts(Mixture *mixture, const Move *centre, double divergence, double share,
                size_t turn) {
    const Space *space = mixture->space;
    const size_t first = mixture->count;
    add_pair(mixture, centre, (Direction){0, space->size, 0, true}, divergence, 16);
    add_pair(mixture, centre, (Direction){0, space->size, 0, false}, divergence, 4);
    for (size_t n = 0, taken = 0; n < space->draws.count && taken < MOST_DRAWS; n++) {
        const Draw *draw = &space->draws.items[(turn * MOST_DRAWS + n) % space->draws.count];
        if (draw->count == 0 || (draw->count == 1 && !draw->looped) || draw->count == space->size)
            continue;
        add_pair(mixture, centre, (Direction){draw->first, draw->count, 0, false}, divergence, 2);
        add_scout(mixture, centre, (Direction){draw->first, draw->count, 1, true}, divergence, 2);
        taken++;
    }
    for (size_t n = 0, taken = 0; n < space->size && taken < MOST_AXES; n++) {
        const size_t j = (turn * MOST_AXES + n) % space->size;
        if (space->family[j] == FAMILY_DRIFT)
            continue;
        add_pair(mixture, centre, (Direction){j, 1, 0, false}, divergence, 1);
        taken++;
    }
    double total = 0;
    for (size_t k = first; k < mixture->count; k++)
        total += mixture->chances[k];
    for (size_t k = first; k < mixture->count; k++)
        mixture->chances[k] *= share / total;
}
