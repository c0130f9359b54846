// Pilots and the main run both read the proposal from its text, so what is printed is what runs.
#include "engine/base/decimal.h"
#include "engine/search/mixture.h"
#include "kernels/scalar_math.h"

typedef struct {
    Arena *arena;
    LIST(char) text;
    const char *separator; // before the next draw
} Speller;

static void put(Speller *speller, const char *text) {
    for (; *text; text++)
        PUSH(speller->arena, speller->text, *text);
}

// Rounded to the largest power of ten that is at most `precision`.
static void put_number(Speller *speller, double value, double precision) {
    double scale = 1;
    double coarse = 1;
    while (precision * scale < 1 && scale < 1e22)
        scale *= 10;
    while (precision >= 10 * coarse && coarse < 1e22)
        coarse *= 10;
    char digits[DECIMAL_SIZE];
    const double rounded = floor(value * scale / coarse + 0.5) * coarse / scale;
    put(speller, decimal_write(precision * scale < 1 && value != 0 ? value : rounded, digits));
}

static void put_move(Speller *speller, const Draw *draw, Move move, bool spread) {
    if (spread) {
        put_number(speller, 1 + move.widening, 0.01);
    } else if (draw->family == FAMILY_RATE) {
        const double rate = isnan(draw->rate) ? 1 : draw->rate;
        const double t = fmin(fmax(move.t, -300), 25);
        put_number(speller, -rate * scalar_expm1(-t),
                   rate * fmin(scalar_exp(-t), fabs(scalar_expm1(-t))) / 200);
    } else {
        put_number(speller, draw->family == FAMILY_COUNT ? fmin(move.t, 600) : move.t,
                   fmin(fabs(move.t) / 100, 0.01));
    }
}

static bool all_alike(const Move *moves, size_t count, bool spread) {
    for (size_t j = 1; j < count; j++)
        if (spread ? moves[j].widening != moves->widening : moves[j].t != moves->t)
            return false;
    return true;
}

// As in "0.1 + 6.2 * (draw_number == 3)".
static void put_numbered(Speller *speller, const Draw *draw, const Move *moves, bool spread) {
    const Move rest = moves[draw->count - 1];
    put(speller, "\"");
    put_move(speller, draw, rest, spread);
    for (size_t j = 0; j + 1 < draw->count; j++) {
        const double excess = spread ? moves[j].widening - rest.widening : moves[j].t - rest.t;
        if (fabs(excess) < 0.01)
            continue;
        put(speller, excess < 0 ? " - " : " + ");
        put_number(speller, fabs(excess), 0.01);
        put(speller, arena_format(speller->arena, " * (draw_number == %zu)", j + 1));
    }
    put(speller, "\"");
}

static void put_moves(Speller *speller, const Draw *draw, const Move *moves, size_t count,
                      bool spread) {
    if (all_alike(moves, count, spread)) {
        put_move(speller, draw, *moves, spread);
        return;
    }
    if (draw->numbered) {
        put_numbered(speller, draw, moves, spread);
        return;
    }
    const bool drifts = draw->family == FAMILY_DRIFT;
    for (size_t i = 0; i < (drifts ? draw->steps * draw->motions : count); i++) {
        const size_t j =
            drifts ? stretch_of(draw, i / draw->motions) * draw->motions + i % draw->motions : i;
        put(speller, i ? ", " : "[");
        put_move(speller, draw, moves[j], spread);
    }
    put(speller, "]");
}

// Names hold only letters, digits, dots and brackets, so they need no escapes.
static void put_rule(Speller *speller, const Draw *draw, const char *name, const Move *moves,
                     size_t count) {
    const bool relative = draw->family == FAMILY_RATE && isnan(draw->rate);
    put(speller,
        arena_format(speller->arena, "%s\"%s\": {%s: %s", speller->separator, name,
                     draw->family == FAMILY_SCORE ? "shift" : "tilt", relative ? "\"" : ""));
    speller->separator = ", ";
    put_moves(speller, draw, moves, count, false);
    put(speller, relative ? " * original.rate\"" : "");
    if (moves->widening != 0 || !all_alike(moves, count, true)) {
        put(speller, ", spread: ");
        put_moves(speller, draw, moves, count, true);
    }
    put(speller, "}");
}

static size_t count_moved(const Move *moves, size_t count) {
    size_t moved = 0;
    for (size_t j = 0; j < count; j++)
        moved += !is_still(moves[j]);
    return moved;
}

// Whether the elements are X[1], X[2] and so on.
static bool is_list(Arena *arena, const Draw *draw) {
    for (size_t e = 0; e < draw->elements.list.count; e++)
        if (strcmp(draw->elements.list.items[e],
                   arena_format(arena, "%s[%zu]", draw->name, e + 1)) != 0)
            return false;
    return draw->family != FAMILY_DRIFT;
}

static void put_draw(Speller *speller, const Draw *draw, const Move *moves, bool always) {
    const size_t moved = count_moved(moves, draw->count);
    const size_t width = draw_width(draw);
    if (!moved && !always)
        return;
    if (draw->count == width ||
        (all_alike(moves, draw->count, false) && all_alike(moves, draw->count, true)) ||
        (2 * moved > draw->count && is_list(speller->arena, draw))) {
        put_rule(speller, draw, draw->name, moves, draw->count);
        return;
    }
    for (size_t e = 0; e < draw->elements.list.count; e++)
        if (always || count_moved(moves + e * width, width))
            put_rule(speller, draw, draw->elements.list.items[e], moves + e * width, width);
}

const char *spell_mixture(Arena *arena, const Mixture *mixture, bool for_pilot) {
    const Space *space = mixture->space;
    Speller speller = {.arena = arena};
    put(&speller, "{mixture: [");
    for (size_t k = 0; k < mixture->count; k++) {
        put(&speller, k ? ",\n  {chance: " : "\n  {chance: ");
        put_number(&speller, mixture->chances[k], mixture->chances[k] / 10);
        const size_t before = speller.text.count;
        speller.separator = ", draws: {";
        for (size_t d = 0; d < space->draws.count; d++) {
            const Draw *draw = &space->draws.items[d];
            put_draw(&speller, draw, component(mixture, k) + draw->first,
                     for_pilot && k == 0 && draw->family == FAMILY_SCORE);
        }
        put(&speller, speller.text.count > before ? "}}" : "}");
    }
    put(&speller, "]}");
    return arena_string(arena, speller.text.items, speller.text.count);
}
