// What `fit: {family: ...}` asks for.
#pragma once

#include "engine/fit/families/piece.h"
#include "engine/fit/request.h"

typedef enum {
    FAMILY_MIXTURE,
    FAMILY_HIDDEN_MARKOV,
    FAMILY_CENSORED,
    FAMILY_EMISSION,
    FAMILY_AFT,
} FamilyKind;

typedef enum {
    LAW_NORMAL,
    LAW_POISSON,
    LAW_CATEGORICAL,
    LAW_EXPONENTIAL,
    LAW_LOGNORMAL,
    LAW_GAMMA,
} FamilyLaw;

typedef enum {
    ERRORS_LOUIS,
    ERRORS_OAKES,
    ERRORS_SUPPLEMENTED,
    ERRORS_EMPIRICAL,
    ERRORS_NUMERICAL,
    ERRORS_NONE,
} ErrorMethod;

// A column that the job names. Its numbers are finite.
typedef struct {
    const char *name; // as in "trial.time"; NULL if absent
    Place place;
    const double *values;
    size_t rows;
} Series;

typedef LIST(Series) SeriesList;

typedef struct {
    FitRequest common;
    FamilyKind kind;
    SeriesList of;
    FamilyLaw law;
    ErrorMethod errors;
    bool plain;

    LIST(size_t) counts; // of components or states, to choose among
    LIST(Structure) structures;
    size_t starts;
    Series sequences;

    Series observed, up_to;
    bool left;

    SeriesList system; // a column for each source, or else these three
    Series detector, source, weight;
    Series background;

    SeriesList covariates;
    LIST(double) penalties;
    size_t path;
    bool unscaled;
} FamilyRequest;

// Under a guard of the arena.
const FamilyRequest *family_request_read(Arena *arena, const Job *job);

const char *structure_name(Structure structure);

typedef enum { NEED_POSITIVE, NEED_NONNEGATIVE, NEED_COUNT, NEED_INDEX, NEED_FLAG } Need;

// Refuses a series with a number that is not as needed, and names its row.
void series_require(Arena *arena, const Series *series, Need need);

// Refuses a series unless it is as long as the other.
void series_match(Arena *arena, const Series *series, const Series *other);
