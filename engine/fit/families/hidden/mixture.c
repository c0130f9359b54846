// Mixtures: each row picks its component by itself.
#include "engine/fit/families/hidden/hidden.h"
#include "engine/fit/families/report.h"

// Leaves a tile at desk->rest for each component, of its probability given the row. Gives the
// rows' log likelihood.
static double find_memberships(const Desk *desk, const double *weights, RowSpan tile) {
    const size_t count = desk->hidden->count;
    const double peaks = desk_densities(desk, tile, desk->rest, TILE_ROWS);
    double *total = desk->peak;
    double *inverse = desk->tiles;
    for (size_t k = 0; k < count; k++)
        LANES(tile, FMA, total, TILE(desk->rest + k * TILE_ROWS), NUMBER(weights[k]),
              k ? TILE(total) : NUMBER(0));
    LANES(tile, DIVIDE, inverse, NUMBER(1), TILE(total));
    for (size_t k = 0; k < count; k++) {
        double *own = desk->rest + k * TILE_ROWS;
        LANES(tile, MULTIPLY_MULTIPLY, own, TILE(own), TILE(inverse), NUMBER(weights[k]));
    }
    LANES(tile, LOG, total, TILE(total));
    return peaks + tile_sum(tile, total);
}

static void expect(Visit visit, double *sums) {
    double *value = sums + visit.family->sum_count;
    Desk desk;
    if (!desk_set(&desk, visit)) {
        *value = NAN;
        return;
    }
    EACH_TILE(tile, visit.rows) {
        *value += find_memberships(&desk, visit.point, tile);
        for (size_t k = 0; k < desk.hidden->count; k++)
            sums[k] += tile_sum(tile, desk.rest + k * TILE_ROWS);
        desk_add(&desk, tile, desk.rest, TILE_ROWS, sums);
    }
}

// Adds the second moments of component k's statistics, whose weighted tiles are in place.
static void add_second_moments(const Desk *desk, size_t k, RowSpan tile, double *matrix) {
    const Hidden *hidden = desk->hidden;
    const size_t size = hidden->family.sum_count;
    const size_t first = hidden->at + k * hidden->statistics;
    matrix[k * size + k] += tile_sum(tile, desk->rest + k * TILE_ROWS);
    for (size_t a = 0; a < hidden->statistics; a++) {
        const double *weighted = desk->rest + (first + a) * TILE_ROWS;
        double *row = matrix + (first + a) * size;
        row[k] += 2 * tile_sum(tile, weighted);
        for (size_t b = 0; b <= a; b++)
            row[first + b] +=
                (b < a ? 2 : 1) * tile_dot(tile, weighted, desk->tiles + b * TILE_ROWS);
    }
}

// Adds sign E[s] E[s]' for each row's statistics s, and also E[s s'] if the sign is negative. The
// lower triangle stands for both.
static void add_products(Visit visit, double sign, double *matrix) {
    const size_t size = visit.family->sum_count;
    Desk desk;
    desk_set(&desk, visit);
    const Hidden *hidden = desk.hidden;
    EACH_TILE(tile, visit.rows) {
        find_memberships(&desk, visit.point, tile);
        double *weighted = desk.rest + hidden->at * TILE_ROWS;
        for (size_t k = 0; k < hidden->count; k++) {
            desk_statistics(&desk, k, tile);
            for (size_t m = 0; m < hidden->statistics; m++, weighted += TILE_ROWS)
                LANES(tile, MULTIPLY, weighted, TILE(desk.rest + k * TILE_ROWS),
                      TILE(desk.tiles + m * TILE_ROWS));
            if (sign < 0)
                add_second_moments(&desk, k, tile, matrix);
        }
        for (size_t a = 0; a < size; a++)
            for (size_t b = 0; b <= a; b++)
                matrix[a * size + b] +=
                    (b < a ? 2 : 1) * sign *
                    tile_dot(tile, desk.rest + a * TILE_ROWS, desk.rest + b * TILE_ROWS);
    }
}

static void missing(Visit visit, double *matrix) {
    add_products(visit, -1, matrix);
}

static void empirical(Visit visit, double *matrix) {
    add_products(visit, 1, matrix);
}

static void start(const Family *family, size_t number, Proceeding *proceeding, double *point) {
    hidden_start((const Hidden *)family, number, proceeding, point);
}

static void arrange(const Family *family, Arena *arena, double *point) {
    const Hidden *hidden = (const Hidden *)family;
    const double *weights = arena_copy(arena, point, hidden->count, sizeof *point);
    const size_t *order = hidden_arrange(hidden, arena, point);
    for (size_t k = 0; k < hidden->count; k++)
        point[k] = weights[order[k]];
}

static void report(const Family *family, Fit fit) {
    const Hidden *hidden = (const Hidden *)family;
    report_pieces(family, fit, "weights", (Shape){1, {hidden->count}}, 0);
    double *record = hidden_report(hidden, fit, "components");
    const RowSpan rows = {fit.proceeding->options->kernels, 0, family->rows};
    Desk desk;
    if (!record || !desk_set(&desk, (Visit){family, fit.point, rows, fit.scratch}))
        return;
    EACH_TILE(tile, rows) {
        find_memberships(&desk, fit.point, tile);
        for (size_t row = 0; row < tile.count; row++)
            for (size_t k = 0; k < hidden->count; k++)
                *record++ = desk.rest[k * TILE_ROWS + row];
    }
}

static void add_weights(Arena *arena, Hidden *hidden) {
    family_add(arena, &hidden->family, shares_piece(hidden->count));
}

static void finish(Arena *arena, Hidden *hidden, Place place) {
    (void)arena;
    (void)place;
    Family *family = &hidden->family;
    family->scratch += hidden->count * TILE_ROWS;
    family->matrix_scratch = family->sum_count * TILE_ROWS;
    family_divide(family, hidden->sample->rows,
                  (double)(3 * family->sum_count + 10 * hidden->count), TILE_ROWS);
}

void plan_mixture(Plan *plan, FamilyPlan *own) {
    static const FamilyRules RULES = {start, expect, missing, empirical, arrange, report};
    static const HiddenKind KIND = {&RULES, "a mixture", "component", 9, add_weights, finish};
    plan_hidden(plan, own, &KIND, NULL);
}
