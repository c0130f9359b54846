// Minimises a function within bounds.
//
// A method proposes steps, and one line search shortens or stretches them. When they dry up, a
// review that is the same for all methods decides whether the point is an optimum.
#pragma once

#include "engine/fit/driver.h"

// With more unknowns, no matrix is formed.
enum { MAX_DENSE = 1000 };

typedef enum {
    CURVATURE_HESSIAN,
    CURVATURE_SURROGATE, // that of Gauss-Newton, or the information of scoring
} Curvature;

typedef struct Objective {
    size_t count;
    void *context;
    // Not finite where it is undefined. The gradient may be NULL.
    double (*evaluate)(void *context, const double *x, double *gradient);
    // False if it has no such matrix; differences then stand in. May be NULL.
    bool (*curve)(void *context, const double *x, Curvature kind, double *matrix);
    bool jumps; // so its derivatives do not tell all
    // If it is costly: much the same function, from a sample of the data. Its optimum is a better
    // start, and its Hessian serves while the steps shrink fast.
    const struct Objective *sample;
    void (*expect_hessian)(void *context); // where the next gradient is taken, to save a pass

    // The rest is for a function of simulated means, and 0 for any other.
    size_t groups;
    // As `evaluate`. For each group of replications it also gives a row of `shares`: that of the
    // value, then those of the gradient if it is wanted. Their products sum to the covariances.
    double (*scatter)(void *context, const double *x, double *gradient, double *shares);
    double *widths; // of differences that stand clear of the noise; the solver sets them
} Objective;

typedef struct Solver Solver;

typedef struct {
    size_t (*memory)(size_t count);  // how many numbers it keeps between iterations; may be NULL
    void (*begin)(Solver *solver);   // at the start, and after each review; may be NULL
    void (*propose)(Solver *solver); // sets `step`
    void (*learn)(Solver *solver);   // from `moved` and `turned`; may be NULL
    // A step is stretched while the slope at its end is above this share of that at its start.
    // With 0, steps are only halved.
    double stretch;
    uint64_t refresh;    // it begins again after so many iterations, unless this is 0
    uint64_t patience;   // likewise, it is reviewed, and so helped on by a step of Newton's
    uint64_t iterations; // the default limit
} Method;

extern const Method BISECTION, SECANT, FIXED_POINT, NEWTON, DISCRETE_NEWTON, SURROGATE_NEWTON,
    STEEPEST, SR1, BFGS, LBFGS, SIMPLEX;

// What one iteration hands to the next. The solver's lasting arrays follow it.
typedef struct {
    double value;
    double length;      // of the last step, as a multiple of the one proposed
    double damping;     // added to the scaled diagonal of Newton's kind of matrix
    uint64_t age;       // iterations since the method began
    uint64_t unsettled; // reviews of a simulated objective that led nowhere
    uint64_t zooms;     // how often its narrowest widths have proved too wide
    uint64_t rough;     // the optimum is at a kink, a jump or an edge, so its slope is not 0
    uint64_t loose;     // rounding hides where in a flat valley it lies
    double
        promise; // the gain that the last step from a sample's Hessian promised; 0 if none is used
    uint64_t anchored; // the Hessian is that at `anchor`, one last short step back
    double numbers[];
} Foothold;

struct Solver {
    Objective objective;
    const Method *method;
    size_t count;
    double *low, *high; // its own copies; where they are equal, the unknown is fixed
    double tolerance;

    Foothold *at;
    size_t state_size;
    double *x, *gradient, *origin, *anchor, *widths, *memory; // within `at`

    double *step;
    double *moved, *turned; // the last changes of x and of the gradient
    struct Scratch *scratch;
    Solver *pilot; // of the sample; or NULL
};

#define DEFAULT_TOLERANCE 1e-8

Solver *solver_create(Arena *arena, const Objective *objective, const Method *method,
                      const double *low, const double *high, double tolerance);

// Starts afresh. False if the objective is not finite there.
bool solver_start(Solver *solver, const double *start);

// The verdict is VERDICT_GOING, or else final.
Verdict solver_iterate(Solver *solver);

// Iterates without the driver, as within a task.
Verdict solver_finish(Solver *solver, uint64_t iterations);

// The usual size of an unknown, as its start and its present value tell it.
double solver_reach(const Solver *solver, size_t i);

// The Hessian at x, for at most MAX_DENSE unknowns. It lasts until the solver moves.
const double *solver_hessian(Solver *solver);

// The inverse of such a matrix over the unknowns that are off their bounds, with 0 for the others.
// Those that it leaves undetermined are marked, and their entries mean nothing. False if any is.
bool solver_invert(Solver *solver, const double *matrix, double *inverse, bool *undetermined);

// How x would vary with other random numbers, given the inverse of the Hessian.
void solver_noise(Solver *solver, const double *inverse, double *covariance);

// How far from x unknown i may do as well, for all that the random numbers show; 0 if that is no
// further than its error allows.
double solver_rival_distance(Solver *solver, const double *inverse, size_t i, double error);

// Whether even the narrowest differences along unknown i span more than the noise, as at a kink.
bool solver_is_blurred(const Solver *solver, size_t i);

// Whether the value at the point is within the noise of that at x.
bool solver_ties_with(Solver *solver, const double *point);

// Whether the mean itself jumps within the differences that are taken along unknown i.
bool solver_is_near_cliff(Solver *solver, size_t i);

static inline bool solver_on_bound(const Solver *solver, size_t i) {
    return solver->x[i] <= solver->low[i] || solver->x[i] >= solver->high[i];
}
