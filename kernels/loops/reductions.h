// Value i goes into partial result i mod PARTIALS; those are folded in halves, and the last
// count mod PARTIALS values follow one by one. Narrow instruction sets make several passes.
#pragma once

#include "kernels/isa/vector.h"
#include "kernels/kernels.h"

#include <math.h>

enum { PARTIALS = 32 };

typedef struct {
    _Alignas(TILE_ALIGNMENT) double lane[PARTIALS];
} Partials;

#define DEFINE_FOLD(name, combined)                                                                \
    INLINE double name(Partials *partials) {                                                       \
        UNROLLED for (size_t level = 1; level <= 5; level++) {                                     \
            const size_t half = (size_t)PARTIALS >> level;                                         \
            for (size_t i = 0; i < half; i++) {                                                    \
                const double a = partials->lane[i];                                                \
                const double b = partials->lane[i + half];                                         \
                partials->lane[i] = (combined);                                                    \
            }                                                                                      \
        }                                                                                          \
        return partials->lane[0];                                                                  \
    }

DEFINE_FOLD(fold_sum, a + b)
DEFINE_FOLD(fold_min, a < b ? a : b)
DEFINE_FOLD(fold_max, a > b ? a : b)

static bool all_finite(const double *x, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!isfinite(x[i]))
            return false;
    return true;
}

static Extent extent(const double *x, size_t count) {
    const size_t whole = count - count % PARTIALS;
    Partials least;
    Partials most;
    Partials sums;
    Partials zeros;
    for (size_t part = 0; part < PARTIALS; part += VECTOR_LANES) {
        Vector min = all(INFINITY);
        Vector max = all(-INFINITY);
        Vector sum = all(0);
        Vector zero = all(0);
        for (size_t at = part; at < whole; at += PARTIALS) {
            const Vector a = load(x + at);
            min = lesser(min, a);
            max = greater(max, a);
            sum = add(sum, a);
            zero = choose(is_zero(a), add(zero, all(1)), zero);
        }
        store(least.lane + part, min);
        store(most.lane + part, max);
        store(sums.lane + part, sum);
        store(zeros.lane + part, zero);
    }
    Extent result = {.min = fold_min(&least), .max = fold_max(&most), .sum = fold_sum(&sums)};
    result.nonzero = count - (uint64_t)fold_sum(&zeros);
    for (size_t at = whole; at < count; at++) {
        result.min = result.min < x[at] ? result.min : x[at];
        result.max = result.max > x[at] ? result.max : x[at];
        result.sum += x[at];
        result.nonzero -= x[at] == 0;
    }
    result.finite = isfinite(result.sum) || all_finite(x, count);
    return result;
}

INLINE Vector deviations_at(Deviations d, size_t at) {
    return fused(load(d.x + at), all(d.scale), all(-d.centre));
}

INLINE double deviation_at(Deviations d, size_t at) {
    return fma(d.x[at], d.scale, -d.centre);
}

static void sum_powers(Deviations d, size_t count, double sums[4]) {
    const size_t whole = count - count % PARTIALS;
    Partials partials[4];
    for (size_t part = 0; part < PARTIALS; part += VECTOR_LANES) {
        Vector sum[4] = {all(0), all(0), all(0), all(0)};
        for (size_t at = part; at < whole; at += PARTIALS) {
            const Vector a = deviations_at(d, at);
            const Vector square = mul(a, a);
            sum[0] = add(sum[0], a);
            sum[1] = fused(a, a, sum[1]);
            sum[2] = fused(square, a, sum[2]);
            sum[3] = fused(square, square, sum[3]);
        }
        UNROLLED for (size_t power = 0; power < 4; power++) {
            store(partials[power].lane + part, sum[power]);
        }
    }
    for (size_t power = 0; power < 4; power++)
        sums[power] = fold_sum(&partials[power]);
    for (size_t at = whole; at < count; at++) {
        const double a = deviation_at(d, at);
        sums[0] += a;
        sums[1] += a * a;
        sums[2] += a * a * a;
        sums[3] += (a * a) * (a * a);
    }
}

static double sum_products(Deviations a, Deviations b, size_t count) {
    const size_t whole = count - count % PARTIALS;
    Partials partials;
    for (size_t part = 0; part < PARTIALS; part += VECTOR_LANES) {
        Vector sum = all(0);
        for (size_t at = part; at < whole; at += PARTIALS)
            sum = fused(deviations_at(a, at), deviations_at(b, at), sum);
        store(partials.lane + part, sum);
    }
    double total = fold_sum(&partials);
    for (size_t at = whole; at < count; at++)
        total += deviation_at(a, at) * deviation_at(b, at);
    return total;
}
