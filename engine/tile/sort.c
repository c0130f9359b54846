// Sorts an array in memory, lane by lane, in time that grows as its size. Where only some places
// are wanted, as for a median, the rest are left in any order.
#include "engine/tile/state.h"

enum { FEW = 24, MOST_BITS = 10 };

// Rises with x.
static uint64_t key_of(double x) {
    uint64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    return bits ^ ((0 - (bits >> 63U)) | UINT64_C(1) << 63U);
}

static void sort_few(Keyed *items, size_t count) {
    for (size_t i = 1; i < count; i++) {
        const Keyed item = items[i];
        size_t at = i;
        for (; at > 0 && items[at - 1].key > item.key; at--)
            items[at] = items[at - 1];
        items[at] = item;
    }
}

static unsigned width_of(uint64_t x) {
    return 64 - (unsigned)__builtin_clzll(x);
}

// Deals the items of a span into buckets of equal width between the least key and the greatest, and
// goes on with the buckets that are wanted. Equal keys keep their order.
static void sort_span(Keyed *items, Keyed *spare, Window span, Window wanted) {
    uint64_t least = UINT64_MAX;
    uint64_t greatest = 0;
    for (size_t i = span.first; i < span.end; i++) {
        least = items[i].key < least ? items[i].key : least;
        greatest = items[i].key > greatest ? items[i].key : greatest;
    }
    if (least == greatest)
        return;
    const unsigned bits =
        width_of(span.end - span.first) < MOST_BITS ? width_of(span.end - span.first) : MOST_BITS;
    const unsigned shift =
        width_of(greatest - least) > bits ? width_of(greatest - least) - bits : 0;
    const size_t buckets = (size_t)((greatest - least) >> shift) + 1;
    uint32_t ends[1U << MOST_BITS];
    memset(ends, 0, buckets * sizeof *ends);
    for (size_t i = span.first; i < span.end; i++)
        ends[(items[i].key - least) >> shift]++;
    for (uint32_t k = 0, before = span.first; k < buckets; k++) {
        before += ends[k];
        ends[k] = before - ends[k];
    }
    for (size_t i = span.first; i < span.end; i++)
        spare[ends[(items[i].key - least) >> shift]++] = items[i];
    memcpy(items + span.first, spare + span.first, (span.end - span.first) * sizeof *items);
    for (uint32_t k = 0, first = span.first; k < buckets && first < wanted.end; first = ends[k++]) {
        if (ends[k] > wanted.first && ends[k] - first > FEW)
            sort_span(items, spare, (Window){first, ends[k]}, wanted);
        else if (ends[k] > wanted.first)
            sort_few(items + first, ends[k] - first);
    }
}

void sort_cells(Keyed *scratch, double *values, const double *keys, size_t count, size_t stride,
                Window wanted) {
    bool broken = false;
    for (size_t i = 0; i < count; i++) {
        scratch[i] = (Keyed){key_of(keys[i * stride]), values[i * stride]};
        broken |= isnan(keys[i * stride]) != 0;
    }
    sort_span(scratch, scratch + count, (Window){0, (uint32_t)count}, wanted);
    for (size_t i = wanted.first; i < wanted.end; i++)
        values[i * stride] = broken ? NAN : scratch[i].value;
}
