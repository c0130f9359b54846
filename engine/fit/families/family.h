// What EM, MM and the standard errors need to know of a ready-made model.
#pragma once

#include "engine/fit/families/piece.h"
#include "engine/fit/families/tiles.h"
#include "engine/run/procedure.h"

typedef struct Family Family;

// A block of rows at a point.
typedef struct {
    const Family *family;
    const double *point;
    RowSpan rows;
    double *scratch; // the thread's own, aligned like a tile
} Visit;

// Adds the rows' part to `totals`, which start as zeros.
typedef void Summand(Visit visit, double *totals);

// The best point, once the fit is over.
typedef struct {
    Proceeding *proceeding;
    const double *point, *sums;
    const double *errors; // NaN where there is none
    double *scratch;
} Fit;

typedef struct {
    // Start 0 is the same for every seed.
    void (*start)(const Family *family, size_t number, Proceeding *proceeding, double *point);
    // The E step: the sums, and after them the log likelihood. NaN where the point is not valid.
    Summand *expect;
    // Matrices over the sums, of which only the symmetric part counts: their covariance given the
    // data, and the sum of the outer products of what each row adds to them.
    Summand *missing, *empirical;
    // Puts the components in their canonical order. May be NULL.
    void (*arrange)(const Family *family, Arena *arena, double *point);
    void (*report)(const Family *family, Fit fit);
} FamilyRules;

struct Family {
    const FamilyRules *rules;
    const char *name;    // among the candidates, as in "3 components, full covariance"
    const char *tag;     // the same, for the names of records
    const Family *scout; // the same model on some of the rows, to compare starts on; or NULL
    LIST(Piece) pieces;
    size_t size, sum_count, free_count;
    size_t rows;
    size_t block_rows;              // a task's; a multiple of TILE_ROWS where tiles are used
    double cost;                    // of an E step, in operations on lanes
    size_t scratch, matrix_scratch; // doubles, for the E step and for the two matrices
};

void family_add(Arena *arena, Family *family, Piece piece);

// Rows for each task, where a row costs so many operations. It depends on the job alone.
void family_divide(Family *family, size_t rows, double row_cost, size_t multiple);

// A whole family at a point, with the sums that were found there.
typedef struct {
    const Family *family;
    const double *point, *sums;
    double *scratch;
} FamilyAt;

// These do for every piece what PieceRules describes.
Trouble family_maximize(FamilyAt at, double *next);
void family_units(FamilyAt at, double *units);
void family_slope(FamilyAt at, const double *where, double *slope);
Directions family_directions(FamilyAt at, Arena *arena);

// Brings an extrapolated point back among the positive numbers and the probabilities.
void family_mend(const Family *family, const double *valid, double *point);

// Whether some probability or rate, however small, is still growing.
bool family_grows(const Family *family, const double *point, const double *next);
