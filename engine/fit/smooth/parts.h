// What the solver's parts and its methods share.
#pragma once

#include "engine/base/matrix.h"
#include "engine/fit/smooth/solver.h"

// With more unknowns, eigenvectors cost too much.
enum { MAX_SPECTRAL = 200 };

typedef enum { POLL_IMPROVED, POLL_WORSE, POLL_LEVEL } Poll;

// Nothing here lasts from one iteration to the next, except as a cache.
typedef struct Scratch {
    double *trial, *trial_gradient, *best, *best_gradient; // of line searches and probes
    double *nudged, *above, *below;                        // of differences
    double *scales, *right, *direction, *values;           // of linear algebra
    size_t *free;
    // Of a review: where a search began, and what the probes found.
    double *from;
    Poll poll;
    Verdict runaway;
    // With at most MAX_DENSE unknowns:
    double *matrix, *factor, *vectors;
    double *hessian, *hessian_at;
    bool has_hessian, differenced;
    double *simplex;
    // For a simulated objective:
    double *shares, *other_shares, *inverse, *covariance;
    bool *undetermined;
} Scratch;

// solver.c

// The value, with the gradient unless that is NULL. Infinite wherever either is undefined.
double solver_evaluate(Solver *solver, const double *x, double *gradient);
// Goes there, unless the objective is undefined.
bool solver_move(Solver *solver, const double *x);
// point = x + length * direction, brought within the bounds.
void solver_place(const Solver *solver, const double *direction, double length, double *point);
// A change below this is within the tolerance.
double solver_resolution(const Solver *solver, size_t i);
// The share of its size on which an unknown is so far taken to act.
double solver_fineness(const Solver *solver);
// The greatest element of a step, in resolutions.
double solver_extent(const Solver *solver, const double *step);
// The same, in usual sizes.
double solver_boldness(const Solver *solver, const double *step);
// Whether some unknown has grown so many times beyond its start.
bool solver_has_grown(const Solver *solver, double factor);
// A change of the objective below this may be rounding.
double solver_rounding(const Solver *solver);
// Whether no bound holds the unknown against its slope.
bool solver_is_free(const Solver *solver, size_t i);

// The matrix for a method's step, which may be a sample's.
const double *guiding_matrix(Solver *solver, Curvature kind);
// Whether the objective is costly, and `step` so short that Newton's would end within the
// tolerance.
bool is_last_step(const Solver *solver);

// line_search.c: moves along `step` to a better point, and sets `moved` and `turned`.
bool line_search(Solver *solver, double stretch);

// step.c

// Sets `step` to the least of the quadratic model within the bounds. True if the matrix was
// positive definite as it came.
bool model_step(Solver *solver, const double *matrix, double damping);
// A positive guess at the curvature along each unknown.
void guess_diagonal(Solver *solver, double *diagonal);
// The same, on the diagonal of the matrix in `memory`.
void guess_matrix(Solver *solver);
size_t matrix_memory(size_t count);
void propose_by_memory(Solver *solver);

// differences.c
void difference_hessian(Solver *solver, double *matrix);
// Replaces what is not finite in the gradient at x. False if differences do no better.
bool mend_gradient(Solver *solver, const double *x, double value, double *gradient);

// probes.c

// Tries steps of all sizes, along each unknown and each axis of the Hessian.
Poll poll_around(Solver *solver);
// Whether the objective levels off on the way to infinity. It may find a better point instead.
Verdict probe_runaway(Solver *solver);

// review.c and noise.c
Verdict review(Solver *solver);
Verdict review_simulated(Solver *solver);
void tune_widths(Solver *solver);
bool zoom_in(Solver *solver); // allows narrower widths, if some unknown needs them
bool differ_clearly(Solver *solver, const double *a, const double *b); // the values there

// methods/simplex.c: one search from a fresh simplex, which moves to the best point that it finds.
enum { MAX_SIMPLEX = 50 };
void simplex_search(Solver *solver);
