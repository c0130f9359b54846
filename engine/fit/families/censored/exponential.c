// The point is the rate, and the statistics are y and 1.
#include "engine/fit/families/censored/law.h"
#include "kernels/scalar_math.h"

static Piece piece(const double *variance) {
    (void)variance;
    return rates_piece(1);
}

static void start(double mean, double variance, double *point) {
    (void)variance;
    *point = 1 / mean;
}

static Conditional within(const double *point, Span span) {
    const double rate = *point;
    const double width = rate * (span.high - span.low);
    const double cut = width < 700 ? width / scalar_expm1(width) : 0;
    return (Conditional){special_log1mexp(-width) - rate * span.low,
                         {span.low + (1 - cut) / rate, 1},
                         {{(1 - (cut > 0 ? cut * (cut + width) : 0)) / (rate * rate)}}};
}

static void known(const double *point, RowSpan tile, const double *values, double *tiles) {
    LANES(tile, ABS, tiles, TILE(values));
    LANES(tile, ABS, tiles + TILE_ROWS, NUMBER(1));
    LANES(tile, FMA, tiles + 2 * TILE_ROWS, TILE(values), NUMBER(-*point),
          NUMBER(scalar_log(*point)));
}

const CensoredLaw CENSORED_EXPONENTIAL = {piece, start, within, known};
