// Components that are laws over the distinct values of a column, its symbols.
#include "engine/base/matrix.h"
#include "engine/fit/families/hidden/hidden.h"
#include "engine/fit/families/report.h"
#include "engine/fit/report.h"
#include "kernels/scalar_math.h"

#include <string.h>

enum { MAX_SYMBOLS = 1000 };

// Where it is among the sorted symbols, or would go.
static size_t place_of(const Sample *sample, double symbol) {
    size_t low = 0;
    for (size_t high = sample->symbol_count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (sample->symbols[middle] < symbol)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void load(Arena *arena, const SeriesList *of, Sample *sample) {
    double *column = sample->columns[0];
    double *symbols = sample->symbols = NEW(arena, double, MAX_SYMBOLS);
    for (size_t row = 0; row < sample->rows; row++) {
        const size_t place = place_of(sample, column[row]);
        if (place < sample->symbol_count && symbols[place] == column[row])
            continue;
        if (sample->symbol_count == MAX_SYMBOLS)
            refuse(arena, of->items->place,
                   "'%s' has more than 1,000 distinct values, too many for the categorical law",
                   of->items->name);
        memmove(symbols + place + 1, symbols + place,
                (sample->symbol_count++ - place) * sizeof *symbols);
        symbols[place] = column[row];
    }
    for (size_t row = 0; row < sample->rows; row++)
        column[row] = (double)place_of(sample, column[row]) + 1;
}

static void add_pieces(Arena *arena, Hidden *hidden) {
    for (size_t k = 0; k < hidden->count; k++)
        family_add(arena, &hidden->family, shares_piece(hidden->sample->symbol_count));
}

// The frequencies in the data, each times an exponential draw.
static void start(const Hidden *hidden, Dice *dice, double *components) {
    const Sample *sample = hidden->sample;
    double *counts = NEW(dice->arena, double, sample->symbol_count);
    for (size_t row = 0; row < sample->rows; row++)
        counts[(size_t)sample->columns[0][row] - 1]++;
    for (size_t k = 0; k < hidden->count; k++) {
        const double *uniforms = dice_roll(dice, hidden->width);
        double *own = components + k * hidden->width;
        double total = 0;
        for (size_t s = 0; s < hidden->width; s++)
            total += own[s] = -counts[s] * scalar_log(uniforms[s]);
        for (size_t s = 0; s < hidden->width; s++)
            own[s] /= total;
    }
}

static bool prepare(const Hidden *hidden, const double *own, double *logs) {
    for (size_t s = 0; s < hidden->width; s++)
        logs[s] = scalar_log(own[s]);
    return true;
}

static void log_density(const Hidden *hidden, const double *logs, RowSpan tile, double *tiles,
                        double *out) {
    (void)tiles;
    tile.kernels->look_up(out, logs, hidden->width, hidden->sample->columns[0] + tile.first,
                          tile.count);
}

static void statistics(const Hidden *hidden, const double *own, RowSpan tile, double *tiles) {
    (void)own;
    for (size_t s = 0; s < hidden->width; s++)
        LANES(tile, EQUAL, tiles + s * TILE_ROWS, TILE(hidden->sample->columns[0] + tile.first),
              NUMBER((double)s + 1));
}

static double location(const Hidden *hidden, const double *own) {
    return vector_dot(own, hidden->sample->symbols, hidden->width);
}

static void report(const Hidden *hidden, Fit fit) {
    fit_report(fit.proceeding, "symbols", (Shape){1, {hidden->width}}, hidden->sample->symbols,
               NULL);
    report_pieces(&hidden->family, fit, "probabilities", (Shape){2, {hidden->count, hidden->width}},
                  hidden->at);
}

const ComponentLaw CATEGORICAL_COMPONENTS = {load,        add_pieces, start,    prepare,
                                             log_density, statistics, location, report};
