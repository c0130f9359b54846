// A smooth fit under way: from the start to the optimum, its errors and what follows from it.
#pragma once

#include "engine/fit/objective/exact.h"
#include "engine/fit/objective/simulated.h"
#include "engine/fit/smooth.h"

typedef struct {
    SmoothRequest request; // with the method, the iterations and the tolerance decided
    Problem problem;
    const Method *method;
    bool simulated;
    bool least_squares; // it may be a sum of squared residuals, whose spread then gives the errors
} SmoothPlan;

// An objective, and a solver of it.
typedef struct {
    Workshop workshop;
    Exact *exact; // one of these two
    Simulated *simulated;
    Solver *solver;
} Fitter;

typedef struct {
    Proceeding *proceeding;
    const SmoothPlan *plan;
    const FitRequest *request;
    Fitter fitter;
    struct Helper *helpers;  // one for each thread, where there are several starts
    const double *runner_up; // the optimum of the next best piece; or NULL
    // Of the unknowns. Without a covariance there are no errors.
    double *covariance;
    double *information; // that it inverts, if that is exact; or NULL
    double *errors;      // NaN where there is none
    bool *undetermined;  // so that nothing which moves with them has an error
    double freedom;      // of the errors; infinite unless they rest on the spread of residuals
} Fitting;

// smooth_plan.c
extern const Procedure SMOOTH_PROCEDURE;

// smooth_run.c
void run_smooth(Proceeding *proceeding);
void fitter_open(Fitter *fitter, const SmoothPlan *plan); // its workshop is set

// starts.c: the start from which the fit should run
const double *best_start(Fitting *fitting);
void close_helpers(Fitting *fitting);

// pieces.c: likewise, for a simulated objective that jumps. It may narrow the solver's bounds.
const double *best_piece(Fitting *fitting, const double *start);
void look_beyond_joint_edges(Fitting *fitting); // which bound no piece; once there are errors

// errors.c
void find_errors(Fitting *fitting);
double interval_reach(const Fitting *fitting); // in errors, to each side
void widen_intervals(const Fitting *fitting);  // so far reported, for few degrees of freedom

// profile.c: replaces the intervals of the parameters, which are the first estimates
void profile_intervals(Fitting *fitting);

// quantities.c: the objective, and `estimate` and `derive`
void report_objective(Fitting *fitting);
void report_quantities(Fitting *fitting);
