// A histogram tells which bin holds the quantile, and the search goes on among that bin's items.
#include "engine/filter/selection.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

enum { MAX_BINS = 1024 };

// Halves, as the range itself might overflow.
typedef struct {
    double half_low, scale;
} Bins;

static size_t bin_of(Bins bins, double value) {
    return (size_t)(int64_t)((value / 2 - bins.half_low) * bins.scale);
}

// Takes from `weight` what lies before the bin.
static size_t find_bin(const Weighted *items, size_t count, Bins bins, size_t bin_count,
                       double *weight) {
    double sums[MAX_BINS];
    memset(sums, 0, bin_count * sizeof *sums);
    for (size_t i = 0; i < count; i++)
        sums[bin_of(bins, items[i].value)] += items[i].weight;
    size_t bin = 0;
    for (; bin + 1 < bin_count && sums[bin] < *weight; bin++)
        *weight -= sums[bin];
    return bin;
}

double weighted_quantile(const Weighted *items, size_t count, double weight, Weighted *scratch) {
    for (;; items = scratch) {
        double low = INFINITY;
        double high = -INFINITY;
        for (size_t i = 0; i < count; i++) {
            low = items[i].value < low ? items[i].value : low;
            high = items[i].value > high ? items[i].value : high;
        }
        const size_t bin_count = count < MAX_BINS ? count + 1 : MAX_BINS;
        const Bins bins = {low / 2, ((double)bin_count - 0.5) / (high / 2 - low / 2)};
        if (!isfinite(bins.scale) || weight <= 0)
            return low;
        const size_t bin = find_bin(items, count, bins, bin_count, &weight);
        size_t kept = 0;
        for (size_t i = 0; i < count; i++)
            if (bin_of(bins, items[i].value) == bin)
                scratch[kept++] = items[i];
        count = kept;
    }
}
