// Profile likelihood intervals: the values of one unknown at which the likelihood, maximised over
// the others, lies within z^2 / 2 of its peak.
#include "engine/fit/fitting.h"
#include "kernels/scalar_math.h"

enum { MAX_TRIALS = 100 };

static const double PRECISION = 1e-7; // of the signed root of the deviance
static const double ENDLESS = 1e12;   // times the first guess at the distance

typedef struct {
    double peak_missed; // by how much some trial was better than the fit
    double ends[];      // the lower and the upper of each unknown
} Profiles;

typedef struct {
    Fitting *fitting;
    const Solver *fit;
    Solver *solver;
    double z;
    double *start, *inside; // the latter is the last optimum that lay within the interval
    Profiles *profiles;
} Profiler;

// The root of the deviance with the unknown held there: infinite if the likelihood is undefined,
// and NaN if the others did not converge.
static double root_deviance(Profiler *profiler, size_t i, double held) {
    Solver *solver = profiler->solver;
    const size_t n = solver->count;
    memcpy(profiler->start, profiler->inside, n * sizeof(double));
    profiler->start[i] = solver->low[i] = solver->high[i] = held;
    if (!solver_start(solver, profiler->start))
        return INFINITY;
    const Verdict verdict =
        n > 1 ? solver_finish(solver, solver->method->iterations) : VERDICT_CONVERGED;
    const double rise = solver->at->value - profiler->fit->at->value;
    profiler->profiles->peak_missed = fmax(profiler->profiles->peak_missed, -rise);
    const double root = sqrt(2 * fmax(rise, 0));
    if (root < profiler->z && verdict != VERDICT_UNBOUNDED)
        memcpy(profiler->inside, solver->x, n * sizeof(double));
    // Where the others run away, the likelihood has all but reached its limit.
    return root < profiler->z ||
                   (verdict != VERDICT_OUT_OF_ITERATIONS && verdict != VERDICT_STALLED)
               ? root
               : NAN;
}

// Newton's method on the root of the deviance, which is nearly straight, within a bracket.
static double find_end(Profiler *profiler, size_t i, double side) {
    const Solver *fit = profiler->fit;
    const double centre = fit->x[i];
    const double bound = side < 0 ? fit->low[i] : fit->high[i];
    const double room = fabs(bound - centre);
    const double error = profiler->fitting->errors[i];
    const double first = error > 0 ? profiler->z * error : centre != 0 ? fabs(centre) / 8 : 0.1;
    double near = 0;
    double far = INFINITY;
    double distance = fmin(first, room);
    memcpy(profiler->inside, fit->x, fit->count * sizeof(double));
    for (unsigned trial = 0; trial < MAX_TRIALS && near < room && near < ENDLESS * first; trial++) {
        const double root =
            root_deviance(profiler, i, distance < room ? centre + side * distance : bound);
        if (isnan(root))
            return NAN;
        *(root < profiler->z ? &near : &far) = distance;
        const double precision = profiler->fitting->plan->simulated ? 1e-3 : PRECISION;
        if (fabs(root - profiler->z) <= precision ||
            far - near <= precision * fmax(near, 1e-9 * first))
            return centre + side * (isfinite(root) ? distance : near);
        const double next =
            distance + (profiler->z - root) * root / (side * profiler->solver->gradient[i]);
        const double ceiling = isfinite(far) ? far : 8 * distance;
        const bool trusted = next > near && next < ceiling && trial % 4 != 3;
        distance = fmin(trusted ? next : isfinite(far) ? (near + far) / 2 : ceiling, room);
    }
    return isinf(far) ? bound : NAN;
}

static Iterate next_end(void *context, const Course *course) {
    Profiler *profiler = context;
    const size_t i = (size_t)course->iterations / 2;
    profiler->profiles->ends[course->iterations] =
        find_end(profiler, i, course->iterations % 2 ? 1 : -1);
    profiler->solver->low[i] = profiler->fit->low[i];
    profiler->solver->high[i] = profiler->fit->high[i];
    return (Iterate){0};
}

static void report_ends(const Fitting *fitting, const Profiles *profiles) {
    Result *result = fitting->proceeding->result;
    const FitRequest *request = fitting->request;
    for (size_t k = 0, i = 0; k < request->over.count; k++) {
        const Estimate *estimate = &result->estimates.items[k];
        for (size_t e = 0; e < shape_count(&estimate->shape); e++, i++) {
            const double low = estimate->fields[FIELD_LOW][e] = profiles->ends[2 * i];
            const double high = estimate->fields[FIELD_HIGH][e] = profiles->ends[2 * i + 1];
            if (!isfinite(low) || !isfinite(high))
                result_warn(result, "the profile interval of %s %s", request->labels.items[i],
                            isnan(low) || isnan(high)
                                ? "lacks an end, where the other parameters did not converge"
                                : "is endless: the data do not bound it");
        }
    }
    if (profiles->peak_missed > 1e-2)
        result_warn(result,
                    "profiling found a log likelihood higher by %.3g, so this optimum is "
                    "only a local one; try several 'starts'",
                    profiles->peak_missed);
    result_note(result, "The parameters' intervals are from the profile likelihood.");
}

void profile_intervals(Fitting *fitting) {
    Arena *arena = &fitting->proceeding->arena;
    const Solver *fit = fitting->fitter.solver;
    const size_t n = fit->count;
    const size_t size = sizeof(Profiles) + 2 * n * sizeof(double);
    const Method *method = fit->method == &NEWTON || fit->method == &LBFGS ? fit->method : &BFGS;
    Profiler profiler = {
        .fitting = fitting,
        .fit = fit,
        .solver =
            solver_create(arena, &fit->objective, method, fit->low, fit->high, fit->tolerance),
        .z = -scalar_inverse_normal((1 - fitting->proceeding->plan->job->confidence) / 2),
        .start = NEW(arena, double, n),
        .inside = NEW(arena, double, n),
        .profiles = arena_allocate(arena, 1, size)};
    profiler.solver->pilot = NULL; // each trial starts closer than a sample would
    fit_drive(fitting->proceeding,
              &(Drive){.stopping = {.rule = STOP_ON_BUDGET, .iterations = 2 * n},
                       .step = next_end,
                       .context = &profiler,
                       .state = profiler.profiles,
                       .state_size = size});
    report_ends(fitting, profiler.profiles);
}
