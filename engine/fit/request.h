// What the key `fit` asks for.
#pragma once

#include "engine/job/job.h"

enum { MAX_UNKNOWNS = 100000 };

// An entry of `over`.
typedef struct {
    size_t parameter; // among the job's
    size_t first;     // of its elements, among the unknowns
    Place place;
} Fitted;

// What the kinds have in common. Each makes this the first member of its own request.
typedef struct {
    const Job *job; // with any parameters that `over` adds
    LIST(Fitted) over;
    // The elements of those parameters, in a row. Where there is no bound, it is infinite.
    size_t count;
    LIST(double) start, low, high;
    LIST(const char *) labels; // as in "beta[2]"

    Snippet objective; // absent for the likelihood
    bool minimizes;
    uint64_t iterations; // these two are 0 if not given
    double tolerance;
} FitRequest;

bool fit_has_key(const Job *job, const char *key);

// The word that a key of `fit` has for its value; "" if it has none.
const char *fit_word(const Job *job, const char *key);

// As in "shape = 1.5, scale = 20"; only the first few, where there are many.
const char *fit_spell_point(Arena *arena, const FitRequest *request, const double *point);
