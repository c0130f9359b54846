// The covariance of the optimum: from the observed information, from the spread of residuals, and
// from the random numbers that a simulated objective was optimised on.
#include "engine/fit/fitting.h"
#include "kernels/scalar_math.h"
#include "kernels/special/special.h"

// Differences over twice the widths may change a variance by this factor.
static const double STABLE = 2.5;

// As in "a, b and 3 more"; NULL if none is marked.
static const char *list_marked(const Fitting *fitting, const bool *marks) {
    enum { MOST_SHOWN = 8 };
    Arena *arena = &fitting->proceeding->arena;
    const char *list = NULL;
    size_t count = 0;
    for (size_t i = 0; i < fitting->request->count; i++)
        if (marks[i] && count++ < MOST_SHOWN)
            list = arena_format(arena, "%s%s%.60s", list ? list : "", list ? ", " : "",
                                fitting->request->labels.items[i]);
    return count > MOST_SHOWN ? arena_format(arena, "%s and %zu more", list, count - MOST_SHOWN)
                              : list;
}

static double *new_matrix(const Fitting *fitting) {
    return NEW(&fitting->proceeding->arena, double,
               (fitting->request->count * fitting->request->count));
}

// Marks what the matrix leaves undetermined, beside what was marked before.
static double *invert(Fitting *fitting, const double *matrix) {
    double *inverse = new_matrix(fitting);
    bool *marks = NEW(&fitting->proceeding->arena, bool, fitting->request->count);
    solver_invert(fitting->fitter.solver, matrix, inverse, marks);
    for (size_t i = 0; i < fitting->request->count; i++)
        fitting->undetermined[i] |= marks[i];
    return inverse;
}

// The inverse of Gauss-Newton's matrix, or NULL.
static double *invert_surrogate(Fitting *fitting) {
    const Solver *solver = fitting->fitter.solver;
    double *matrix = new_matrix(fitting);
    return solver->objective.curve(solver->objective.context, solver->x, CURVATURE_SURROGATE,
                                   matrix)
               ? invert(fitting, matrix)
               : NULL;
}

// s^2 (J'J)^-1, where s^2 is the sum of squares over its degrees of freedom.
static void add_residual_spread(Fitting *fitting) {
    const Solver *solver = fitting->fitter.solver;
    const double count = exact_square_count(fitting->fitter.exact, solver->x);
    double freedom = count;
    for (size_t i = 0; i < solver->count; i++)
        freedom -= !solver_on_bound(solver, i);
    if (!(freedom >= 1) || !(fitting->covariance = invert_surrogate(fitting)))
        return;
    for (size_t k = 0; k < solver->count * solver->count; k++)
        fitting->covariance[k] *= 2 * solver->at->value / freedom;
    fitting->freedom = freedom;
    result_note(fitting->proceeding->result,
                "Errors are those of least squares, with %.0f independent residuals whose squares "
                "have equal means.",
                count);
}

// Coarse differences find a false curvature along a bent ridge, which then grows with their width.
static void check_wider(Fitting *fitting, const double *inverse) {
    Solver *solver = fitting->fitter.solver;
    const size_t n = solver->count;
    for (size_t i = 0; i < n; i++)
        solver->widths[i] *= 2;
    const double *wider = invert(fitting, solver_hessian(solver));
    for (size_t i = 0; i < n; i++) {
        solver->widths[i] /= 2;
        fitting->undetermined[i] |= inverse[i * (n + 1)] > STABLE * wider[i * (n + 1)];
    }
}

// The curvature at a kink or a stair says nothing of a level stretch beside it.
static void allow_for_rivals(Fitting *fitting, const double *inverse, double *noise) {
    Solver *solver = fitting->fitter.solver;
    bool *marks = NEW(&fitting->proceeding->arena, bool, solver->count);
    for (size_t i = 0; i < solver->count; i++) {
        if (fitting->undetermined[i] || solver_on_bound(solver, i))
            continue;
        double *variance = &noise[i * (solver->count + 1)];
        const double distance = solver_rival_distance(solver, inverse, i, sqrt(*variance));
        marks[i] = distance > 0;
        *variance = fmax(*variance, distance * distance / 4);
    }
    const char *list = list_marked(fitting, marks);
    if (list)
        result_warn(fitting->proceeding->result,
                    "the objective is all but level beside the optimum, so other values of %s may "
                    "do as well; the errors are widened to reach them",
                    list);
}

static void allow_for_runner_up(const Fitting *fitting, double *noise) {
    Solver *solver = fitting->fitter.solver;
    if (!fitting->runner_up || !solver_ties_with(solver, fitting->runner_up))
        return;
    bool apart = false;
    for (size_t i = 0; i < solver->count; i++) {
        const double half = (fitting->runner_up[i] - solver->x[i]) / 2;
        double *variance = &noise[i * (solver->count + 1)];
        apart |= half * half > *variance;
        *variance = fmax(*variance, half * half);
    }
    if (apart)
        result_warn(
            fitting->proceeding->result,
            "beyond a jump, %s does as well within the noise; any errors are widened to "
            "reach it, and more 'replications' may tell the two apart",
            fit_spell_point(&fitting->proceeding->arena, fitting->request, fitting->runner_up));
}

// These are the jumps that the pieces could not keep out.
static void allow_for_cliffs(const Fitting *fitting, double *noise) {
    Solver *solver = fitting->fitter.solver;
    bool *marks = NEW(&fitting->proceeding->arena, bool, solver->count);
    for (size_t i = 0; solver->objective.jumps && i < solver->count; i++) {
        double *variance = &noise[i * (solver->count + 1)];
        if ((marks[i] = solver_is_near_cliff(solver, i)))
            *variance = fmax(*variance, solver->widths[i] * solver->widths[i] / 4);
    }
    const char *list = list_marked(fitting, marks);
    if (list)
        result_warn(fitting->proceeding->result,
                    "the objective jumps at or beside the optimum as %s moves, so neither that nor "
                    "its error is to be trusted; try `method: search`",
                    list);
}

static void add_noise(Fitting *fitting, const double *inverse) {
    Solver *solver = fitting->fitter.solver;
    Result *result = fitting->proceeding->result;
    const size_t n = solver->count;
    double *noise = new_matrix(fitting);
    solver_noise(solver, inverse, noise);
    if (fitting->plan->least_squares)
        invert_surrogate(fitting);
    else if (n > 1)
        check_wider(fitting, inverse);
    allow_for_rivals(fitting, inverse, noise);
    for (size_t i = 0; i < n; i++)
        if (solver_is_blurred(solver, i) && !solver_on_bound(solver, i))
            noise[i * (n + 1)] += solver->widths[i] * solver->widths[i];
    allow_for_runner_up(fitting, noise);
    allow_for_cliffs(fitting, noise);
    if (!fitting->covariance) {
        fitting->covariance = noise;
        result_note(result, "The parameters' errors are Monte Carlo errors: they shrink with more "
                            "replications.");
        return;
    }
    double share = 0;
    for (size_t i = 0; i < n; i++)
        if (inverse[i * (n + 1)] > 0)
            share = fmax(share, sqrt(noise[i * (n + 1)] / inverse[i * (n + 1)]));
    for (size_t k = 0; k < n * n; k++)
        noise[k] += inverse[k];
    fitting->covariance = noise;
    result_note(result,
                "The errors include Monte Carlo errors, of at most %.2g of the statistical ones.",
                share);
}

// The solver's bounds are the job's, or else jumps.
static void warn_of_bounds(const Fitting *fitting, bool jumps) {
    const FitRequest *request = fitting->request;
    const Solver *solver = fitting->fitter.solver;
    bool *marks = NEW(&fitting->proceeding->arena, bool, solver->count);
    for (size_t i = 0; i < solver->count; i++)
        marks[i] = solver_on_bound(solver, i) && jumps == (solver->x[i] > request->low.items[i] &&
                                                           solver->x[i] < request->high.items[i]);
    const char *list = list_marked(fitting, marks);
    if (list)
        result_warn(fitting->proceeding->result, "the optimum lies %s %s%s",
                    jumps ? "at a jump in" : "on a bound of", list,
                    fitting->covariance ? ", which so has no standard error; the other errors take "
                                          "it as fixed there"
                                        : "");
}

static void warn_of_doubts(const Fitting *fitting) {
    const Solver *solver = fitting->fitter.solver;
    Result *result = fitting->proceeding->result;
    const bool likelihood = !fitting->request->objective.text;
    const char *list = list_marked(fitting, fitting->undetermined);
    warn_of_bounds(fitting, false);
    warn_of_bounds(fitting, true);
    if (list)
        result_warn(result,
                    "the %s is singular: it does not determine %s, so other values may do as "
                    "well%s",
                    likelihood ? "information" : "objective's Hessian", list,
                    fitting->covariance ? ", and they have no standard errors" : "");
    else if (solver->at->loose)
        result_warn(result, "the objective is all but flat along a valley, so other values may do "
                            "as well");
    if (solver->at->rough)
        result_warn(result,
                    "the optimum lies at a kink, a jump or the edge of where the objective is "
                    "defined; searches nearby found nothing better%s",
                    likelihood ? ", but the observed information gives no standard errors there"
                               : "");
    else if (solver->objective.jumps && !fitting->plan->simulated)
        result_warn(result,
                    "the objective may jump as the parameters move, so it may have many local "
                    "optima%s; try several 'starts'",
                    fitting->covariance ? ", and the errors leave out the jumps" : "");
}

static void find_covariance(Fitting *fitting) {
    Solver *solver = fitting->fitter.solver;
    if (fitting->plan->least_squares && !fitting->plan->simulated)
        add_residual_spread(fitting);
    if (fitting->covariance)
        return;
    const double *hessian = solver_hessian(solver);
    double *inverse = invert(fitting, hessian);
    if (!fitting->request->objective.text) {
        if (!fitting->plan->simulated)
            fitting->information = arena_copy(&fitting->proceeding->arena, hessian,
                                              solver->count * solver->count, sizeof *hessian);
        fitting->covariance = inverse;
        result_note(fitting->proceeding->result, "Errors are from the observed information.");
    }
    if (fitting->plan->simulated)
        add_noise(fitting, inverse);
}

void find_errors(Fitting *fitting) {
    const Solver *solver = fitting->fitter.solver;
    Proceeding *proceeding = fitting->proceeding;
    const size_t n = solver->count;
    fitting->undetermined = NEW(&proceeding->arena, bool, n);
    fitting->errors = NEW(&proceeding->arena, double, n);
    if (n <= MAX_DENSE && !solver->at->rough)
        find_covariance(fitting);
    else if (n > MAX_DENSE && !fitting->request->objective.text)
        result_warn(proceeding->result, "with over 1,000 numbers fitted, there are no errors");
    warn_of_doubts(fitting);
    for (size_t i = 0; i < n; i++)
        fitting->errors[i] =
            fitting->covariance && !fitting->undetermined[i] && !solver_on_bound(solver, i)
                ? sqrt(fitting->covariance[i * (n + 1)])
                : NAN;
    if (!fitting->covariance)
        return;
    double *saved = result_add_record(proceeding->result, "covariance", (Shape){2, {n, n}});
    for (size_t k = 0; k < n * n; k++)
        if (!isnan(fitting->errors[k / n] + fitting->errors[k % n]))
            saved[k] = fitting->covariance[k];
}

double interval_reach(const Fitting *fitting) {
    const double confidence = fitting->proceeding->plan->job->confidence;
    return isinf(fitting->freedom)
               ? -scalar_inverse_normal((1 - confidence) / 2)
               : special_student_t_quantile(fitting->freedom, (1 + confidence) / 2);
}

void widen_intervals(const Fitting *fitting) {
    const Result *result = fitting->proceeding->result;
    const FitRequest *request = fitting->request;
    if (isinf(fitting->freedom))
        return;
    const double t = interval_reach(fitting);
    for (size_t k = 0; k < result->estimates.count; k++) {
        double *const *fields = result->estimates.items[k].fields;
        for (size_t i = 0; i < shape_count(&result->estimates.items[k].shape); i++) {
            const double half = t * fields[FIELD_STDERR][i];
            fields[FIELD_LOW][i] = fields[FIELD_VALUE][i] - half;
            fields[FIELD_HIGH][i] = fields[FIELD_VALUE][i] + half;
            if (k >= request->over.count || isnan(half))
                continue;
            const size_t unknown = request->over.items[k].first + i;
            fields[FIELD_LOW][i] = fmax(fields[FIELD_LOW][i], request->low.items[unknown]);
            fields[FIELD_HIGH][i] = fmin(fields[FIELD_HIGH][i], request->high.items[unknown]);
        }
    }
}
