// The cross-entropy step for one component. Every free parameter adds noise to the weights, so a
// coordinate has a move of its own only where a likelihood-ratio test asks for it.
#include "engine/search/mixture.h"
#include "kernels/scalar_math.h"

// In twice the log likelihood.
static const double EVIDENCE = 8, SOME_EVIDENCE = 2;

typedef struct {
    Arena *scratch;
    Family family;
    const Sums *means;
    size_t count;
    double size;
} Fitting;

static double evidence(const Fitting *fitting, size_t j, Move move) {
    const Sums means = fitting->means[j];
    return is_still(move)
               ? 0
               : 2 * fitting->size *
                     sums_dot(move_slopes(fitting->family, move_for(move, means)), means);
}

// The common move of the coordinates that have none of their own, if they show a need for one.
static Move fit_rest(const Fitting *fitting, const bool *apart) {
    Sums *rest = NEW(fitting->scratch, Sums, fitting->count);
    size_t count = 0;
    for (size_t j = 0; j < fitting->count; j++)
        if (!apart[j])
            rest[count++] = fitting->means[j];
    const Move common = move_fit(fitting->family, rest, count, fitting->size);
    double total = 0;
    for (size_t j = 0; j < fitting->count; j++)
        total += apart[j] ? 0 : evidence(fitting, j, common);
    return total > EVIDENCE ? common : (Move){0};
}

// Starting from a guess at the common move, sets apart the coordinates that differ from it. Gives
// the evidence for the moves, less a price for each.
static double divide(const Fitting *fitting, const Move *own, Move common, double price,
                     Move *moves) {
    bool *apart = NEW(fitting->scratch, bool, fitting->count);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t j = 0; j < fitting->count; j++)
            apart[j] = evidence(fitting, j, own[j]) - evidence(fitting, j, common) > price;
        common = fit_rest(fitting, apart);
    }
    double total = is_still(common) ? 0 : -price;
    for (size_t j = 0; j < fitting->count; j++) {
        const bool needed = evidence(fitting, j, own[j]) > SOME_EVIDENCE;
        moves[j] = move_for(!apart[j] ? common : needed ? own[j] : (Move){0}, fitting->means[j]);
        total += evidence(fitting, j, moves[j]) - (apart[j] ? price : 0);
    }
    return total;
}

static void fit_draw(const Fitting *fitting, Move *moves) {
    const size_t count = fitting->count;
    Move *own = NEW(fitting->scratch, Move, count);
    Move *other = NEW(fitting->scratch, Move, count);
    for (size_t j = 0; j < count; j++)
        own[j] = move_fit(fitting->family, fitting->means + j, 1, fitting->size);
    const double price = EVIDENCE + 2 * scalar_log((double)count);
    const Move common = fit_rest(fitting, NEW(fitting->scratch, bool, count));
    if (divide(fitting, own, common, price, moves) <= divide(fitting, own, (Move){0}, price, other))
        memcpy(moves, other, count * sizeof *moves);
    // Many small differences count, too, if together they are well above their noise.
    double left = 0;
    for (size_t j = 0; j < count; j++)
        left += evidence(fitting, j, own[j]) - evidence(fitting, j, moves[j]);
    if (left < 1.3 * (double)count + 4 * sqrt(2 * (double)count) + EVIDENCE)
        return;
    const double kept = 1 - (double)count / left; // as in the estimator of James and Stein
    for (size_t j = 0; j < count; j++) {
        moves[j].t += kept * (own[j].t - moves[j].t);
        moves[j].widening = own[j].widening;
    }
}

// A common move counts once, however many coordinates have it.
static size_t count_parameters(const Move *moves, size_t count) {
    size_t parameters = 0;
    for (size_t j = 0; j < count; j++) {
        size_t first = 0;
        while (moves[first].t != moves[j].t && first < j)
            first++;
        parameters += first == j && !is_still(moves[j]);
    }
    return parameters;
}

size_t fit_component(Arena *scratch, const Space *space, const Sums *means, double size,
                     Move *moves) {
    size_t parameters = 0;
    for (size_t d = 0; d < space->draws.count; d++) {
        const Draw *draw = &space->draws.items[d];
        if (draw->count)
            fit_draw(&(Fitting){scratch, draw->family, means + draw->first, draw->count, size},
                     moves + draw->first);
        parameters += count_parameters(moves + draw->first, draw->count);
    }
    return parameters;
}
