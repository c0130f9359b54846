// Sums over pairs, with the rows j as lanes.
#include "engine/fit/families/aft/aft.h"
#include "kernels/special/logarithms.h"

#include <string.h>

// Rows with the same covariates have r = 0, where r H is the positive part of e[j] - e[i].
static const double LEAST_SQUARE = 1e-200;
static const double FARTHEST = 12; // beyond it, Phi is 0 or 1 to rounding

// Row i against a tile of rows j.
typedef struct {
    const Aft *aft;
    const double *beta;
    RowSpan tile;
    size_t row;
    double *residuals, *gaps, *widths, *cdf, *density, *spare;
} Pairs;

static Pairs lay_out(Visit visit) {
    double *at = visit.scratch;
    const size_t t = TILE_ROWS;
    return (Pairs){(const Aft *)visit.family,
                   visit.point,
                   .residuals = at,
                   at + t,
                   at + 2 * t,
                   at + 3 * t,
                   at + 4 * t,
                   at + 5 * t};
}

static RowSpan all_rows(Visit visit) {
    return (RowSpan){visit.rows.kernels, 0, visit.family->rows};
}

static const double *covariate(const Pairs *pairs, size_t k) {
    return pairs->aft->covariates[k] + pairs->tile.first;
}

static double own_covariate(const Pairs *pairs, size_t k) {
    return pairs->aft->covariates[k][pairs->row];
}

static void take_tile(Pairs *pairs, RowSpan tile) {
    pairs->tile = tile;
    const double *from = pairs->aft->log_times + tile.first;
    for (size_t k = 0; k < pairs->aft->family.size; k++, from = pairs->residuals)
        LANES(tile, FMA, pairs->residuals, TILE(covariate(pairs, k)), NUMBER(-pairs->beta[k]),
              TILE(from));
}

static void take_row(Pairs *pairs, size_t row) {
    const RowSpan tile = pairs->tile;
    double *z = pairs->spare;
    double residual = pairs->aft->log_times[pairs->row = row];
    for (size_t k = 0; k < pairs->aft->family.size; k++) {
        residual = fma(own_covariate(pairs, k), -pairs->beta[k], residual);
        LANES(tile, SUBTRACT, z, TILE(covariate(pairs, k)), NUMBER(own_covariate(pairs, k)));
        LANES(tile, FMA, pairs->widths, TILE(z), TILE(z),
              k ? TILE(pairs->widths) : NUMBER(LEAST_SQUARE));
    }
    LANES(tile, SQRT_FMA, pairs->widths, TILE(pairs->widths),
          NUMBER(1 / sqrt((double)pairs->aft->family.rows)), NUMBER(0));
    LANES(tile, SUBTRACT, pairs->gaps, TILE(pairs->residuals), NUMBER(residual));
    LANES(tile, DIVIDE_MULTIPLY, z, TILE(pairs->gaps), TILE(pairs->widths), NUMBER(-sqrt(0.5)));
    LANES(tile, MIN, z, TILE(z), NUMBER(FARTHEST));
    LANES(tile, MAX, z, TILE(z), NUMBER(-FARTHEST));
    LANES(tile, ERFC, pairs->cdf, TILE(z));
    LANES(tile, MULTIPLY, pairs->cdf, TILE(pairs->cdf), NUMBER(0.5));
    LANES(tile, SUBTRACT_PRODUCT, z, TILE(z), TILE(z), NUMBER(-LOG_SQRT_2PI));
    LANES(tile, EXP, pairs->density, TILE(z));
}

// Adds (1/n) the sum over j of weight (x[i] - x[j]).
static void add_differences(const Pairs *pairs, const double *weights, double *sums) {
    for (size_t k = 0; k < pairs->aft->family.size; k++)
        sums[k] -=
            tile_dot_about(pairs->tile, weights, covariate(pairs, k), own_covariate(pairs, k)) /
            (double)pairs->aft->family.rows;
}

static void add_gradient(const Pairs *pairs, double *sums) {
    const Family *family = &pairs->aft->family;
    add_differences(pairs, pairs->cdf, sums);
    sums[family->size] -= (tile_dot(pairs->tile, pairs->gaps, pairs->cdf) +
                           tile_dot(pairs->tile, pairs->widths, pairs->density)) /
                          (double)family->rows;
}

// The lower triangle of (1/n) the sum of phi d d' / r, for d = x[i] - x[j].
static void add_hessian(const Pairs *pairs, double *matrix) {
    const size_t size = pairs->aft->family.size;
    LANES(pairs->tile, DIVIDE_MULTIPLY, pairs->density, TILE(pairs->density), TILE(pairs->widths),
          NUMBER(1 / (double)pairs->aft->family.rows));
    for (size_t a = 0; a < size; a++) {
        LANES(pairs->tile, SUBTRACT_MULTIPLY, pairs->spare, TILE(covariate(pairs, a)),
              NUMBER(own_covariate(pairs, a)), TILE(pairs->density));
        for (size_t b = 0; b <= a; b++)
            matrix[a * size + b] += tile_dot_about(pairs->tile, pairs->spare, covariate(pairs, b),
                                                   own_covariate(pairs, b));
    }
}

static void add_bound(const Pairs *pairs, double *matrix) {
    LANES(pairs->tile, EXP, pairs->density, NUMBER(-LOG_SQRT_2PI));
    add_hessian(pairs, matrix);
}

static void add_over_failures(Visit visit, void (*add)(const Pairs *, double *), double *totals) {
    Pairs pairs = lay_out(visit);
    EACH_TILE(tile, all_rows(visit)) {
        take_tile(&pairs, tile);
        for (size_t row = visit.rows.first; row < visit.rows.first + visit.rows.count; row++) {
            if (pairs.aft->observed[row] == 0)
                continue;
            take_row(&pairs, row);
            add(&pairs, totals);
        }
    }
}

void aft_gradient(Visit visit, double *sums) {
    const size_t size = visit.family->size;
    add_over_failures(visit, add_gradient, sums);
    for (size_t k = 0; visit.rows.first == 0 && k < size; k++)
        sums[size] -= ((const Aft *)visit.family)->penalty * fabs(visit.point[k]);
}

void aft_bound(Visit visit, double *matrix) {
    add_over_failures(visit, add_bound, matrix);
}

void aft_hessian(Visit visit, double *matrix) {
    add_over_failures(visit, add_hessian, matrix);
}

// The gradient is a U-statistic, so each row's influence is the sum of its pairs on either side.
void aft_gradient_variance(Visit visit, double *matrix) {
    const size_t size = visit.family->size;
    Pairs pairs = lay_out(visit);
    const double *observed = pairs.aft->observed;
    double *influence = visit.scratch + AFT_TILES * TILE_ROWS;
    for (size_t row = visit.rows.first; row < visit.rows.first + visit.rows.count; row++) {
        memset(influence, 0, size * sizeof *influence);
        EACH_TILE(tile, all_rows(visit)) {
            take_tile(&pairs, tile);
            take_row(&pairs, row);
            LANES(tile, ADD_MULTIPLY, pairs.spare, TILE(observed + tile.first),
                  NUMBER(observed[row]), TILE(pairs.cdf));
            LANES(tile, SUBTRACT, pairs.spare, TILE(pairs.spare), TILE(observed + tile.first));
            add_differences(&pairs, pairs.spare, influence);
        }
        for (size_t i = 0; i < size * size; i++)
            matrix[i] += influence[i / size] * influence[i % size];
    }
}
