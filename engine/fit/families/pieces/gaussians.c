// Q = -1/2 sum over components of n log det C + trace(C^-1 scatter about the mean).
#include "engine/base/matrix.h"
#include "engine/fit/families/piece.h"

#include <string.h>

// A covariance has collapsed when a variance is this small beside the data's,
static const double LEAST_VARIANCE = 1e-26;
// or when the other columns leave only this share of one unexplained.
static const double LEAST_PIVOT = 1e-11;
static const double LEAST_ROWS = 1e-6;

static size_t width_of(const Piece *piece) {
    return piece->size / piece->count;
}

static const double *sums_of(PieceAt at, size_t k) {
    return at.sums + k * (at.piece->sum_count / at.piece->count);
}

static double rows_of(PieceAt at, size_t k) {
    return *sums_of(at, k);
}

// Those that a component's covariance rests on.
static double covariance_rows(PieceAt at, size_t k) {
    double all = 0;
    for (size_t other = 0; other < at.piece->count; other++)
        all += rows_of(at, other);
    return at.piece->structure.shared ? all : rows_of(at, k);
}

// About the component's mean plus `shift`; only the diagonal, unless the form is full.
static void find_scatter(PieceAt at, size_t k, const double *shift, double *scatter) {
    const size_t d = at.piece->dimension;
    const double *firsts = sums_of(at, k) + 1;
    const double *second = firsts + d;
    memset(scatter, 0, d * d * sizeof *scatter);
    for (size_t i = 0; i < d; i++)
        for (size_t j = at.piece->structure.form == FORM_FULL ? 0 : i; j <= i; j++)
            scatter[i * d + j] = scatter[j * d + i] =
                *second++ - shift[i] * firsts[j] -
                shift[j] * (firsts[i] - rows_of(at, k) * shift[i]);
}

static void make_spherical(double *matrix, size_t d) {
    double trace = 0;
    for (size_t i = 0; i < d; i++)
        trace += matrix[i * d + i];
    for (size_t i = 0; i < d; i++)
        matrix[i * d + i] = trace / (double)d;
}

static void pool_scatters(const Piece *piece, double *next) {
    const size_t width = width_of(piece);
    for (size_t i = piece->dimension; i < width; i++) {
        for (size_t k = 1; k < piece->count; k++)
            next[i] += next[k * width + i];
        for (size_t k = 1; k < piece->count; k++)
            next[k * width + i] = next[i];
    }
}

static bool has_collapsed(PieceAt at, const double *mean) {
    const size_t d = at.piece->dimension;
    const double *variances = at.piece->detail;
    const double *covariance = mean + d;
    for (size_t i = 0; i < d; i++) {
        const double size = at.piece->structure.form == FORM_SPHERICAL ? 0 : mean[i] * mean[i];
        if (!(covariance[i * d + i] > LEAST_VARIANCE * (variances[i] + size)))
            return true;
    }
    memcpy(at.scratch, covariance, d * d * sizeof *covariance);
    return !cholesky_factor(at.scratch, d, LEAST_PIVOT);
}

static Trouble maximize(PieceAt at, double *next) {
    const Piece *piece = at.piece;
    const size_t d = piece->dimension;
    const size_t width = width_of(piece);
    for (size_t k = 0; k < piece->count; k++) {
        if (!(rows_of(at, k) > LEAST_ROWS))
            return TROUBLE_EMPTIED;
        double *shift = at.scratch;
        for (size_t i = 0; i < d; i++) {
            shift[i] = sums_of(at, k)[1 + i] / rows_of(at, k);
            next[k * width + i] = at.point[k * width + i] + shift[i];
        }
        find_scatter(at, k, shift, next + k * width + d);
    }
    if (piece->structure.shared)
        pool_scatters(piece, next);
    for (size_t k = 0; k < piece->count; k++) {
        double *covariance = next + k * width + d;
        const double rows = covariance_rows(at, k);
        for (size_t i = 0; i < d * d; i++)
            covariance[i] /= rows;
        if (piece->structure.form == FORM_SPHERICAL)
            make_spherical(covariance, d);
        if (has_collapsed(at, next + k * width))
            return TROUBLE_COLLAPSED;
    }
    return TROUBLE_NONE;
}

static void units(PieceAt at, double *units) {
    const size_t d = at.piece->dimension;
    for (size_t k = 0; k < at.piece->count; k++) {
        const double *covariance = at.point + k * width_of(at.piece) + d;
        double *own = units + k * width_of(at.piece);
        for (size_t i = 0; i < d; i++)
            own[i] = sqrt(covariance[i * d + i] / rows_of(at, k));
        for (size_t i = 0; i < d * d; i++)
            own[d + i] = own[i / d] * own[i % d] * sqrt(rows_of(at, k));
    }
}

static void transpose(double *matrix, size_t d) {
    for (size_t i = 0; i < d; i++) {
        for (size_t j = 0; j < i; j++) {
            const double lower = matrix[i * d + j];
            matrix[i * d + j] = matrix[j * d + i];
            matrix[j * d + i] = lower;
        }
    }
}

// By the mean, C^-1 sum(x - mean); by C, C^-1 (scatter - n C) C^-1 / 2.
static void slope(PieceAt at, const double *where, double *slope) {
    const size_t d = at.piece->dimension;
    double *factor = at.scratch;
    double *shift = factor + d * d;
    for (size_t k = 0; k < at.piece->count; k++) {
        const size_t first = k * width_of(at.piece);
        const double *covariance = where + first + d;
        double *by_mean = slope + first;
        double *by_covariance = by_mean + d;
        for (size_t i = 0; i < d; i++) {
            shift[i] = where[first + i] - at.point[first + i];
            by_mean[i] = sums_of(at, k)[1 + i] - rows_of(at, k) * shift[i];
        }
        find_scatter(at, k, shift, by_covariance);
        for (size_t i = 0; i < d * d; i++)
            by_covariance[i] = (by_covariance[i] - rows_of(at, k) * covariance[i]) / 2;
        memcpy(factor, covariance, d * d * sizeof *factor);
        cholesky_factor(factor, d, 0);
        cholesky_solve(factor, d, by_mean);
        for (int side = 0; side < 2; side++) {
            for (size_t i = 0; i < d; i++)
                cholesky_solve(factor, d, by_covariance + i * d);
            transpose(by_covariance, d);
        }
    }
}

// Adds (a b' + b a') / sqrt(n), for columns a and b of the factor, to a covariance's steps.
static void add_dyad(PieceAt at, size_t k, size_t a, size_t b, double *steps) {
    const size_t d = at.piece->dimension;
    const double *factor = at.scratch;
    const double root = sqrt(covariance_rows(at, k));
    for (size_t i = a; i < d; i++) {
        for (size_t j = b; j < d; j++) {
            const double step = factor[i * d + a] * factor[j * d + b] / root;
            steps[d + i * d + j] += step;
            steps[d + j * d + i] += step;
        }
    }
}

static void add_covariance_directions(PieceAt at, size_t k, Arena *arena, Directions *directions) {
    const size_t width = width_of(at.piece);
    const Structure structure = at.piece->structure;
    const size_t copies = structure.shared ? at.piece->count : 1;
    double *steps = NULL;
    for (size_t a = 0; a < at.piece->dimension; a++) {
        for (size_t b = structure.form == FORM_FULL ? 0 : a; b <= a; b++) {
            if (!steps || structure.form != FORM_SPHERICAL)
                steps = add_direction(at, arena, directions, k * width, copies * width);
            for (size_t copy = 0; copy < copies; copy++)
                add_dyad(at, k, a, b, steps + copy * width);
        }
    }
}

// They follow the columns of the Cholesky factor, so close correlation costs no accuracy.
static void directions(PieceAt at, Arena *arena, Directions *directions) {
    const size_t d = at.piece->dimension;
    double *factor = at.scratch;
    for (size_t k = 0; k < at.piece->count; k++) {
        const size_t first = k * width_of(at.piece);
        memcpy(factor, at.point + first + d, d * d * sizeof *factor);
        cholesky_factor(factor, d, 0);
        for (size_t a = 0; a < d; a++) {
            double *steps = add_direction(at, arena, directions, first, d);
            for (size_t i = a; i < d; i++)
                steps[i] = factor[i * d + a] / sqrt(rows_of(at, k));
        }
        if (k == 0 || !at.piece->structure.shared)
            add_covariance_directions(at, k, arena, directions);
    }
}

static const PieceRules RULES = {maximize, units, slope, directions, .positive = false};

Piece gaussians_piece(size_t count, size_t d, Structure structure, const double *variances) {
    const size_t products = structure.form == FORM_FULL ? d * (d + 1) / 2 : d;
    const size_t spreads = structure.form == FORM_SPHERICAL ? 1 : products;
    return (Piece){&RULES,
                   .size = count * (d + d * d),
                   .sum_count = count * (1 + d + products),
                   .free_count = count * d + (structure.shared ? 1 : count) * spreads,
                   .scratch = d * d + d,
                   .count = count,
                   .dimension = d,
                   .structure = structure,
                   .detail = variances};
}
