// Kernels that turn values into choices: of lanes, or of entries in a table.
#pragma once

#include "kernels/loops/philox.h"

static void classify(const double *x, size_t lanes, uint64_t *truths, uint64_t *nans) {
    for (size_t start = 0; start < lanes; start += 64) {
        const size_t count = lanes - start < 64 ? lanes - start : 64;
        uint64_t zero = 0;
        uint64_t nan = 0;
        for (size_t lane = 0; lane < count; lane += VECTOR_LANES) {
            const Vector a = load(x + start + lane);
            zero |= lane_bits(is_zero(a)) << lane;
            nan |= lane_bits(is_nan(a)) << lane;
        }
        const uint64_t wanted = UINT64_MAX >> (64 - count);
        truths[start / 64] = ~(zero | nan) & wanted;
        nans[start / 64] = nan & wanted;
    }
}

// Single loads, which take half the time of AVX-512's gather instruction. The offsets go through
// memory, well before they are read, as taking them out of a register costs more.
static void look_up(double *out, const double *table, size_t size, const double *index,
                    size_t lanes) {
    enum { STRETCH = 256 };
    _Alignas(TILE_ALIGNMENT) uint64_t offsets[STRETCH];
    for (size_t first = 0; first < lanes; first += STRETCH) {
        const size_t count = lanes - first < STRETCH ? lanes - first : STRETCH;
        for (size_t lane = 0; lane < count; lane += VECTOR_LANES) {
            const Vector at = load(index + first + lane);
            const Vector inside = lesser(greater(at, all(1)), all((double)size));
            const Bits offset = bits_of(add(round_down(inside), all(0x1p52 - 1)));
            store_bits(offsets + lane, bits_and(offset, FRACTION_BITS));
        }
        for (size_t lane = 0; lane < count; lane += VECTOR_LANES) {
            UNROLLED for (size_t k = lane; k < lane + VECTOR_LANES; k++) {
                out[first + k] = table[offsets[k]];
            }
        }
    }
}
