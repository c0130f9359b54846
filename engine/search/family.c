#include "engine/search/family.h"

#include "kernels/scalar_math.h"

#include <math.h>

// A spread must raise twice the log likelihood by this much.
static const double SPREAD_EVIDENCE = 10;

static double chance_of(Sums sums) {
    return sums.a > 0 ? fmin(fmax(sums.b / sums.a, 1e-300), 1 - 1e-16) : 0.5;
}

// 1 - p + p exp(t)
static double growth(double p, double exp_t) {
    return 1 - p + p * exp_t;
}

Sums move_slopes(Family family, Move move) {
    const double t = move.t;
    if (family == FAMILY_RATE)
        return (Sums){-scalar_expm1(-t), -t, 0};
    if (family == FAMILY_COUNT)
        return (Sums){t, -scalar_expm1(t), 0};
    if (family == FAMILY_CHANCE) {
        const double total = growth(move.p, scalar_exp(t));
        const double slope = scalar_expm1(t) / total;
        return (Sums){t, slope * move.p - scalar_log(total), -slope};
    }
    const double precision = 1 / ((1 + move.widening) * (1 + move.widening));
    return (Sums){t * precision, -t * t * precision / 2 - scalar_log1p(move.widening),
                  (1 - precision) / 2};
}

Move move_for(Move move, Sums means) {
    move.p = chance_of(means);
    return move;
}

// The tilt under which so many successes are expected.
static double solve_chance(const Sums *means, size_t count, Sums total, double successes) {
    if (count == 1) {
        const double q = chance_of((Sums){0, total.a, successes});
        const double p = chance_of(total);
        return scalar_log(q / (1 - q)) - scalar_log(p / (1 - p));
    }
    double t = 0;
    for (int halvings = 0; halvings < 26; halvings++) {
        const double exp_t = scalar_exp(t);
        double expected = 0;
        for (size_t j = 0; j < count; j++)
            expected +=
                means[j].a * chance_of(means[j]) * exp_t / growth(chance_of(means[j]), exp_t);
        t += ldexp(expected < successes ? 350 : -350, -halvings);
    }
    return t;
}

// A spread below 1 would give heavy-tailed weights.
static Move fit_score(Sums total, double size) {
    const double mean = total.s / total.a;
    const double variance = total.b / total.a - mean * mean;
    const bool wider =
        variance > 1.1 && size * total.a * (variance - 1 - scalar_log(variance)) > SPREAD_EVIDENCE;
    return (Move){mean, wider ? sqrt(variance) - 1 : 0, 0};
}

Move move_fit(Family family, const Sums *means, size_t count, double size) {
    Sums total = {0};
    for (size_t j = 0; j < count; j++)
        total = (Sums){total.s + means[j].s, total.a + means[j].a, total.b + means[j].b};
    if (!(total.a > 0))
        return (Move){0};
    if (family == FAMILY_SCORE)
        return fit_score(total, size);
    if (family == FAMILY_DRIFT)
        return (Move){.t = total.s / total.a};
    if (family == FAMILY_RATE)
        return (Move){.t = fmin(fmax(scalar_log(total.s / total.a), -300), 25)};
    // A little of the draw's own law is mixed in, so that no outcome becomes impossible.
    const double prior = 1 / (size + 2);
    if (family == FAMILY_COUNT)
        return (Move){.t = scalar_log((1 - prior) * total.s / total.a + prior)};
    return (Move){.t = solve_chance(means, count, total, (1 - prior) * total.s + prior * total.b)};
}

double move_divergence(Family family, Move move, Sums usual) {
    const double t = move.t;
    const double spread = 1 + move.widening;
    Sums moved = usual;
    if (family == FAMILY_SCORE || family == FAMILY_DRIFT)
        moved = (Sums){usual.a * t, usual.a, usual.a * (t * t + spread * spread)};
    else if (family == FAMILY_CHANCE)
        moved.s = usual.b * scalar_exp(t) / growth(chance_of(usual), scalar_exp(t));
    else
        moved.s = usual.a * scalar_exp(t);
    return sums_dot(move_slopes(family, move_for(move, usual)), moved);
}
