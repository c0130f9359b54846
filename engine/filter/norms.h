// How evenly the particles carry the variance of a weighted mean.
#pragma once

#include <math.h>

// Sums of the squares and the fourth powers of some terms, each over the greatest size among them.
typedef struct {
    double greatest, squares, fourths;
} Norms;

enum { NORM_NUMBERS = sizeof(Norms) / sizeof(double) };

static inline void norms_join(Norms *norms, Norms other) {
    if (other.greatest > norms->greatest) {
        const Norms lesser = *norms;
        *norms = other;
        other = lesser;
    }
    if (!(other.greatest > 0))
        return;
    const double ratio = other.greatest / norms->greatest;
    norms->squares += ratio * ratio * other.squares;
    norms->fourths += ratio * ratio * ratio * ratio * other.fourths;
}

static inline void norms_add(Norms *norms, double term) {
    norms_join(norms, (Norms){fabs(term), 1, 1});
}
