// What a job says about its methods.
#pragma once

#include "engine/base/arena.h"
#include "engine/base/shape.h"

typedef LIST(Snippet) Snippets;

// Numbers written as a YAML list, or else an expression of the language. Absent if it has no place.
typedef struct {
    Place place;
    Snippet expression;
    Shape shape;
    const double *values; // NULL for an expression
} Given;

typedef enum { PATHS_DEFAULT, PATHS_WALK, PATHS_BRIDGE, PATHS_PCA } PathConstruction;
typedef enum { POINTS_PSEUDO, POINTS_SOBOL, POINTS_LATIN } PointSet;
typedef enum { ALLOCATION_PROPORTIONAL, ALLOCATION_OPTIMAL, ALLOCATION_POST } Allocation;

enum { MAX_STRATA = 65536, MAX_COPIES = 4096, MAX_SCENARIOS = 10000 };

typedef struct {
    Place place; // nowhere without strata
    Snippets draws;
    Snippet variable;
    LIST(size_t) counts; // of equal strata: one for all the draws, or one for each
    Given edges, probabilities, along;
    bool radius;
    Allocation allocation;
    const double *effort; // each stratum's share of the replications, once a pilot has found it
} Stratify;

typedef struct {
    Place place; // nowhere without splitting
    Snippets reuse;
    size_t copies; // 0 until a pilot has chosen
} Split;

typedef struct {
    PathConstruction paths;
    bool antithetic;
    PointSet points;
    Place points_place;
    size_t randomizations;
    Stratify stratify;
    Split split;
} Sampling;

// One draw under another law, tilted, or with its normal score shifted and spread.
typedef struct {
    Snippet draw;
    Given law, tilt, shift, spread;
    bool zero_outside; // the user says that the outputs are 0 where the new law never goes
} Change;

// A replication is drawn under one proposal, chosen with these chances.
typedef struct {
    double chance;
    LIST(Change) changes;
} Proposal;

typedef struct {
    Place place;   // nowhere without importance sampling
    Snippet event; // of `auto`, for which a search finds the proposals
    LIST(Proposal) proposals;
    bool vetting; // check the proposals' supports in every replication, as a pilot does
} Importance;

typedef struct {
    Snippet variable;
    Given mean;
} Control;

typedef LIST(double) Slopes;

typedef struct {
    size_t parameter; // among the job's
    Place place;
    Shape shape; // its first index runs over the values
    const double *values;
} Swept;

typedef enum { METHOD_AUTO, METHOD_IPA, METHOD_LR, METHOD_FD } SensitivityMethod;
typedef enum { FORMULA_CENTRAL, FORMULA_FORWARD, FORMULA_ONE_SIDED } DifferenceFormula;

typedef struct {
    size_t parameters[2];
} ParameterPair;

// The widest span, unless the parameter is tiny beside the scale on which it acts.
#define ORDINARY_SPAN 0.2

// What pilots have found of one parameter.
typedef struct {
    double
        *spans; // [scenario][element]: the scale on which the means bend, over the element's size
    int side;   // 1 or -1 if a difference may look only that way
    bool untracked; // it acts through events too rare for `ipa` or `lr` to see
} ParameterTuning;

// Parameters go by their numbers among the job's.
typedef struct {
    Place place; // nowhere without sensitivities
    LIST(size_t) wrt;
    LIST(ParameterPair) second;
    SensitivityMethod method;
    Place method_place;
    Snippets continuous; // estimates that the user says have no jumps
    DifferenceFormula formula;
    bool independent;               // differences do without common random numbers
    const double *steps;            // by parameter: the user's, or 0; or NULL
    const ParameterTuning *tunings; // by parameter; or NULL
    bool piloting;                  // this is such a pilot
    bool probing;                   // and its steps are the spans
} Sensitivities;

typedef enum {
    DENSITY_CONDITIONAL,
    DENSITY_LR,
    DENSITY_GLR,
    DENSITY_HISTOGRAM,
    DENSITY_KERNEL
} DensityMethod;

// The last two are pilots, which estimate nothing else.
typedef enum { STAGE_ESTIMATING, STAGE_SAMPLING, STAGE_VETTING } DensityStage;

enum { MAX_GRID_POINTS = 50000 };

typedef struct {
    double low, high;
} Stretch;

typedef struct {
    Place place, at_place; // nowhere without a density
    Snippet of, cdf;
    DensityMethod method;
    const double *at;
    size_t count;
    double from, to; // the least and the greatest point
    bool even;       // the points rise in equal steps
    Snippets draws;  // to scale, shift or go through
    bool scales, upper;
    double bandwidth; // 0 until a pilot has chosen

    DensityStage stage;
    double spread;         // of the variable, for vetting
    LIST(Stretch) windows; // likewise
} Density;
