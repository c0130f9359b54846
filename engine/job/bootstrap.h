// What the key `bootstrap` asks for.
#pragma once

#include "engine/job/job.h"

typedef enum {
    SCHEME_CASES,
    SCHEME_BALANCED,
    SCHEME_ANTITHETIC,
    SCHEME_RESIDUALS,
    SCHEME_PARAMETRIC,
    SCHEME_NONMOVING,
    SCHEME_MOVING,
    SCHEME_CIRCULAR,
    SCHEME_STATIONARY,
} Scheme;

typedef enum {
    INTERVAL_PERCENTILE,
    INTERVAL_BASIC,
    INTERVAL_NORMAL,
    INTERVAL_STUDENTIZED,
    INTERVAL_BCA,
} IntervalKind;

typedef enum { BLOCK_BY_JACKKNIFE, BLOCK_BY_SUBSAMPLING, BLOCK_GIVEN } BlockRule;

typedef enum { SIDE_UPPER, SIDE_LOWER, SIDE_BOTH } Side;

extern const char *const SCHEME_NAMES[];
extern const char *const INTERVAL_NAMES[];

typedef LIST(NamedExpression) Assignments;

// What resamples are drawn from, where that is not the rows as they stand. Columns are named as
// `y` or `table.y`, and the expressions see the model's variables on the data.
typedef struct {
    Assignments fitted;   // these columns are the fitted values plus resampled residuals
    Assignments drawn;    // these come from a law or a process
    Assignments replaced; // these are resampled from other values
    Snippets independent; // these stay in place while the others are resampled
    bool pooled;          // every table or stratum draws from the rows of all
} Population;

typedef struct {
    Place place; // nowhere without a test
    Snippets of; // none for all that is estimated
    Side side;
    bool has_null; // else the scheme's own fitted model is the null
    Population null;
} TestRequest;

typedef struct {
    Snippets tables;
    Scheme scheme;
    Population population;
    Snippet strata;
    BlockRule block_rule;
    size_t block, lags;
    Place block_place;
    LIST(IntervalKind) intervals; // none for the default
    Assignments stderrs;
    bool jackknife, improved_bias;
    TestRequest test;
} BootstrapRequest;

static inline bool scheme_has_blocks(Scheme scheme) {
    return scheme >= SCHEME_NONMOVING;
}

// Whether some columns come from a fitted model, while the others stay in place.
static inline bool population_is_fitted(const Population *population) {
    return population->fitted.count || population->drawn.count;
}

bool wants_interval(const BootstrapRequest *request, IntervalKind kind);
