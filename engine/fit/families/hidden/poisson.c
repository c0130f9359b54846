// Poisson components.
#include "engine/fit/families/hidden/hidden.h"
#include "engine/fit/families/report.h"
#include "kernels/scalar_math.h"

static void load(Arena *arena, const SeriesList *of, Sample *sample) {
    series_require(arena, of->items, NEED_COUNT);
    sample->constants = new_column(arena, sample->rows);
    for (size_t row = 0; row < sample->rows; row++)
        sample->constants[row] = -scalar_lgamma(sample->columns[0][row] + 1);
}

static void add_pieces(Arena *arena, Hidden *hidden) {
    family_add(arena, &hidden->family, rates_piece(hidden->count));
}

// Off the whole numbers, so that no two are the same and none is 0.
static void start(const Hidden *hidden, Dice *dice, double *components) {
    const Seeds seeds = find_seeds(hidden, dice);
    const double *uniforms = dice_roll(dice, hidden->count);
    for (size_t k = 0; k < hidden->count; k++)
        components[k] = seeds.centres[k] + uniforms[k] / 2;
}

static void log_density(const Hidden *hidden, const double *mean, RowSpan tile, double *tiles,
                        double *out) {
    const Sample *sample = hidden->sample;
    LANES(tile, FMA, tiles, TILE(sample->columns[0] + tile.first), NUMBER(scalar_log(*mean)),
          NUMBER(-*mean));
    LANES(tile, ADD, out, TILE(tiles), TILE(sample->constants + tile.first));
}

static void statistics(const Hidden *hidden, const double *own, RowSpan tile, double *tiles) {
    (void)own;
    LANES(tile, ABS, tiles, NUMBER(1));
    LANES(tile, ABS, tiles + TILE_ROWS, TILE(hidden->sample->columns[0] + tile.first));
}

static double location(const Hidden *hidden, const double *own) {
    (void)hidden;
    return *own;
}

static void report(const Hidden *hidden, Fit fit) {
    report_pieces(&hidden->family, fit, "means", (Shape){1, {hidden->count}}, hidden->at);
}

const ComponentLaw POISSON_COMPONENTS = {load,        add_pieces, start,    NULL,
                                         log_density, statistics, location, report};
