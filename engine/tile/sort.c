// Sorts an array in memory, lane by lane, in time that grows as its size.
#include "engine/tile/state.h"

enum { DIGIT_BITS = 8, DIGITS = 64 / DIGIT_BITS, RADIX = 1 << DIGIT_BITS };

// Rises with x.
static uint64_t key_of(double x) {
    uint64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    return bits >> 63U ? ~bits : bits | UINT64_C(1) << 63U;
}

static size_t digit_of(uint64_t key, unsigned place) {
    return key >> (place * DIGIT_BITS) & (RADIX - 1);
}

// Stable. Gives whichever of the two buffers has the result.
static const Keyed *radix_sort(Keyed *items, Keyed *spare, size_t count) {
    uint32_t starts[DIGITS][RADIX] = {{0}};
    for (size_t i = 0; i < count; i++)
        for (unsigned place = 0; place < DIGITS; place++)
            starts[place][digit_of(items[i].key, place)]++;
    for (unsigned place = 0; place < DIGITS; place++) {
        uint32_t *start = starts[place];
        if (start[digit_of(items->key, place)] == count)
            continue;
        for (uint32_t digit = 0, before = 0; digit < RADIX; digit++) {
            before += start[digit];
            start[digit] = before - start[digit];
        }
        for (size_t i = 0; i < count; i++)
            spare[start[digit_of(items[i].key, place)]++] = items[i];
        Keyed *const emptied = items;
        items = spare;
        spare = emptied;
    }
    return items;
}

void sort_cells(Keyed *scratch, double *values, const double *keys, size_t count, size_t stride) {
    bool broken = false;
    for (size_t i = 0; i < count; i++) {
        scratch[i] = (Keyed){key_of(keys[i * stride]), values[i * stride]};
        broken |= isnan(keys[i * stride]) != 0;
    }
    const Keyed *sorted = radix_sort(scratch, scratch + count, count);
    for (size_t i = 0; i < count; i++)
        values[i * stride] = broken ? NAN : sorted[i].value;
}
