#include "engine/base/nearest.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_NAME = 64 };

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

// Insertions, deletions, changes and swaps of neighbours; letter case is free.
static size_t edit_distance(const char *a, size_t m, const char *b, size_t n) {
    size_t d[LONGEST_NAME + 1][LONGEST_NAME + 1];
    for (size_t i = 0; i <= m; i++) {
        for (size_t j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            const bool differ =
                tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            d[i][j] = smaller(smaller(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + differ);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                d[i][j] = smaller(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d[m][n];
}

void nearest_offer(Nearest *nearest, const char *name) {
    const size_t m = strlen(nearest->wanted);
    const size_t n = strlen(name);
    if (m > LONGEST_NAME || n > LONGEST_NAME)
        return;
    const size_t distance = edit_distance(nearest->wanted, m, name, n);
    const size_t longer = m > n ? m : n;
    const bool close = distance < longer && distance <= 1 + longer / 4;
    if (close && (!nearest->best || distance < nearest->distance)) {
        nearest->best = name;
        nearest->distance = distance;
    }
}

const char *nearest_hint(Arena *arena, const Nearest *nearest) {
    return nearest->best ? arena_format(arena, "; did you mean '%s'?", nearest->best) : "";
}
