#include "engine/fit/mcem/mcem.h"

#include "engine/base/matrix.h"
#include "engine/fit/driver.h"
#include "engine/fit/mcem/m_step.h"
#include "engine/fit/report.h"

#include <inttypes.h>
#include <string.h>

enum { FIRST_SWEEPS = 4, PATIENCE = 12 };
static const double DIFFERENCE_STEP = 0.05; // in complete-data standard errors
static const double MOST_MEMORY = 0.3;
static const double NEAR = 0.1; // in standard errors: a Newton step ends the fit from here
// A leap moves each latent's law by at most this share of its spread, so the chains can follow.
static const double WIDEST_LEAP = 0.3;

typedef struct {
    const McemRequest *request;
    LatentModel model;
} McemPlan;

typedef enum { FAULT_NONE, FAULT_ROUGH, FAULT_MIXING, FAULT_FLAT, FAULT_NOISE } Fault;

// The checkpoint. Its numbers are the vectors of a Fitting, and then the chains.
typedef struct {
    uint64_t sweeps, draws;
    uint64_t fault, rough, vexation; // the last grows while a fault cannot be mended
    double radius, promised;         // of the last leap: its slope along itself, or 0 for none
    double error_share;
    double numbers[];
} Progression;

enum { VECTORS = 5 };

typedef struct {
    const McemRequest *request;
    LatentChains chains;
    Evidence evidence;
    Surrogate surrogate;
    Progression *state;
    double *point, *steps, *move, *errors, *mc_errors;
} Fitting;

static void plan_mcem(Plan *plan) {
    McemPlan *own = plan->detail = NEW(&plan->arena, McemPlan, 1);
    own->request = mcem_request_read(&plan->arena, plan->job);
    own->model = latent_model_create(plan, &own->request->common);
    PUSH(&plan->arena, plan->outline,
         arena_format(&plan->arena,
                      "Fits by Monte Carlo EM, with %d chains over %zu latent numbers that move in "
                      "%zu turn%s.",
                      ALL_CHAINS, own->model.size, own->model.colours.count,
                      own->model.colours.count == 1 ? "" : "s"));
}

static void begin(Fitting *fitting) {
    const FitRequest *request = &fitting->request->common;
    fitting->state->sweeps = FIRST_SWEEPS;
    fitting->state->radius = 1;
    for (size_t j = 0; j < request->count; j++) {
        fitting->point[j] = request->start.items[j];
        fitting->steps[j] = 1e-4 * (fitting->point[j] == 0 ? 1 : fabs(fitting->point[j]));
    }
}

static void choose_steps(Fitting *fitting) {
    const size_t p = fitting->evidence.p;
    for (size_t j = 0; j < p; j++) {
        const double step = DIFFERENCE_STEP / sqrt(fabs(fitting->evidence.complete[j * p + j]));
        fitting->steps[j] =
            isnan(step) ? fitting->steps[j] / 8 : fmin(step, 100 * fitting->steps[j]);
    }
}

// What keeps this sample from ending the fit, wherever its point is.
static Fault fault_of(const Evidence *evidence, double tolerance) {
    return evidence->rough < evidence->p                                             ? FAULT_ROUGH
           : evidence->memory > MOST_MEMORY                                          ? FAULT_MIXING
           : !evidence->peak                                                         ? FAULT_FLAT
           : evidence->mc_share > tolerance || evidence->error_share > 2 * tolerance ? FAULT_NOISE
                                                                                     : FAULT_NONE;
}

// Whether the steps are now mostly noise, or short, so that only a larger sample can help.
static bool has_settled(const Fitting *fitting) {
    const Evidence *evidence = &fitting->evidence;
    if (evidence->peak)
        return evidence->distance < fmax(1, 3 * evidence->noise_distance);
    for (size_t j = 0; j < evidence->p; j++)
        if (!evidence->held[j] &&
            fabs(evidence->gradient[j]) >
                3 * sqrt(evidence->noise[j * evidence->p + j]) +
                    1e-3 * sqrt(fabs(evidence->complete[j * evidence->p + j])))
            return false;
    return true;
}

// Grows the sample when it must. False once that has long been of no use.
static bool grow_sample(Fitting *fitting, Fault fault) {
    Progression *state = fitting->state;
    const uint64_t most = fitting->request->most_sweeps / 2 * 2;
    const bool settled = has_settled(fitting);
    const bool stuck = fault == FAULT_ROUGH || (fault && state->sweeps == most);
    state->vexation = stuck ? state->vexation + (settled ? 3 : 1) : 0;
    if (fault > FAULT_ROUGH && settled)
        state->sweeps = 2 * state->sweeps < most ? 2 * state->sweeps : most;
    return state->vexation < PATIENCE;
}

// A leap that overshot is followed by a plain step, and then by a shorter leap.
static void move_point(Fitting *fitting) {
    Progression *state = fitting->state;
    Surrogate *surrogate = &fitting->surrogate;
    const size_t p = fitting->evidence.p;
    const double widest = fmax(WIDEST_LEAP * sqrt((double)fitting->chains.model->size), 1);
    const bool overshot =
        state->promised > 0 &&
        vector_dot(fitting->evidence.gradient, fitting->move, p) < -state->promised / 2;
    if (state->promised > 0)
        state->radius = overshot ? fmax(state->radius / 2, NEAR) : fmin(state->radius * 2, widest);
    (fitting->request->conditional ? surrogate_step_in_turn : surrogate_step)(surrogate);
    const bool leapt =
        !fitting->request->plain && !overshot && surrogate_leap(surrogate, state->radius);
    for (size_t j = 0; j < p; j++) {
        fitting->move[j] = surrogate->point[j] - fitting->point[j];
        fitting->point[j] = surrogate->point[j];
    }
    state->promised = leapt ? vector_dot(fitting->evidence.gradient, fitting->move, p) : 0;
}

// The last Newton step takes out what is left of EM's slowness, so only noise remains.
static bool can_finish(Fitting *fitting) {
    const FitRequest *request = &fitting->request->common;
    const Evidence *evidence = &fitting->evidence;
    if (evidence->distance > fmax(NEAR, 2 * evidence->noise_distance))
        return false;
    for (size_t j = 0; j < evidence->p; j++) {
        const double end = fitting->point[j] + evidence->newton[j];
        if (end < request->low.items[j] || end > request->high.items[j])
            return false;
    }
    for (size_t j = 0; j < evidence->p; j++) {
        fitting->point[j] += evidence->newton[j];
        fitting->errors[j] = evidence->errors[j];
        fitting->mc_errors[j] = evidence->mc_errors[j];
    }
    fitting->state->error_share = evidence->error_share;
    return true;
}

static Iterate iterate(void *context, const Course *course) {
    Fitting *fitting = context;
    Progression *state = fitting->state;
    const FitRequest *request = &fitting->request->common;
    Proceeding *proceeding = fitting->chains.proceeding;
    if (!course->iterations)
        begin(fitting);
    GroupFindings groups[GROUPS];
    const Round round = {course->iterations, state->sweeps, fitting->point, fitting->steps};
    latent_chains_sample(&fitting->chains, &round, groups);
    evidence_weigh(&fitting->evidence, groups, request, fitting->point);
    surrogate_begin(&fitting->surrogate, fitting->point);
    Iterate reached = {fitting->surrogate.value, INFINITY, fitting->point, VERDICT_GOING};
    if (isnan(reached.objective) && !course->iterations)
        refuse(&proceeding->arena, proceeding->plan->job->procedure_place,
               "at the start (%s) some chains found no latent values that make the data possible; "
               "check the arguments of the laws, or start elsewhere in 'params'",
               fit_spell_point(&proceeding->arena, request, fitting->point));
    const Fault fault = fault_of(&fitting->evidence, request->tolerance);
    state->fault = fault;
    state->rough = fitting->evidence.rough;
    state->draws = state->sweeps * ALL_CHAINS;
    choose_steps(fitting);
    if (!fault && course->iterations && can_finish(fitting))
        reached.verdict = VERDICT_CONVERGED;
    else if (!grow_sample(fitting, fault))
        reached.verdict = VERDICT_STALLED;
    else
        move_point(fitting);
    return reached;
}

static const char *reason_of(Arena *arena, const Fitting *fitting, const Course *course) {
    if (course->verdict == VERDICT_OUT_OF_ITERATIONS)
        return course_reason(arena, course);
    switch (fitting->state->fault) {
    case FAULT_ROUGH:
        return arena_format(
            arena,
            "with the latent draws held, the likelihood jumps, ends or is not finite "
            "as '%s' moves, and Monte Carlo EM needs it smooth",
            fitting->request->common.labels.items[fitting->state->rough]);
    case FAULT_MIXING:
        return "the chains over the latent draws mix too slowly to be trusted; raise "
               "'fit.max_sweeps', or write the model with latents that depend less on each other";
    case FAULT_FLAT:
        return "the likelihood has no clear peak here: the data may not determine the parameters, "
               "or a variance may be heading for 0";
    default:
        return "the Monte Carlo error is still above 'fit.tolerance'; raise that or "
               "'fit.max_sweeps'. The data may hardly determine a parameter, or a variance may be "
               "heading for 0";
    }
}

static void report(Proceeding *proceeding, const Fitting *fitting, const Course *course) {
    const FitRequest *request = &fitting->request->common;
    Result *result = proceeding->result;
    const bool converged = course->verdict == VERDICT_CONVERGED;
    double *errors = NEW(&proceeding->arena, double, request->count);
    for (size_t j = 0; j < request->count; j++) {
        errors[j] = sqrt(fitting->errors[j] * fitting->errors[j] +
                         fitting->mc_errors[j] * fitting->mc_errors[j]);
        if (converged && isnan(errors[j]))
            result_warn(result,
                        "'%s' ended on its bound, so it has no error, and the other errors "
                        "take it as known",
                        request->labels.items[j]);
    }
    fit_report_point(proceeding, request, fitting->point, errors);
    result->replications = fitting->state->draws;
    if (!converged) {
        fit_report_unconverged(proceeding, reason_of(&proceeding->arena, fitting, course));
        return;
    }
    for (size_t k = 0; k < request->over.count; k++) {
        Estimate *estimate = &result->estimates.items[k];
        memcpy(result_add_field(result, estimate, FIELD_MC_ERROR),
               fitting->mc_errors + request->over.items[k].first,
               shape_count(&estimate->shape) * sizeof(double));
    }
    result_note(result,
                "Monte Carlo EM converged in %" PRIu64 " iterations. The standard errors are "
                "Louis', good to about %.1f%%, and include mc_error",
                course->iterations, 100 * fitting->state->error_share);
}

static void drive_fit(void *context) {
    Fitting *fitting = context;
    Proceeding *proceeding = fitting->chains.proceeding;
    Arena *arena = &proceeding->arena;
    const FitRequest *request = &fitting->request->common;
    const size_t p = request->count;
    const size_t size =
        sizeof(Progression) +
        (VECTORS * p + GROUPS * group_state_size(fitting->chains.model)) * sizeof(double);
    fitting->state = arena_allocate(arena, 1, size);
    double **vectors[VECTORS + 1] = {&fitting->point,     &fitting->steps,
                                     &fitting->move,      &fitting->errors,
                                     &fitting->mc_errors, &fitting->chains.states};
    for (size_t k = 0; k <= VECTORS; k++)
        *vectors[k] = fitting->state->numbers + k * p;
    fitting->evidence = evidence_create(arena, p);
    fitting->surrogate = surrogate_create(arena, &fitting->chains, &fitting->evidence);
    latent_chains_open(&fitting->chains);
    const Drive drive = {{STOP_ON_DISTANCE, .iterations = request->iterations},
                         iterate,
                         fitting,
                         fitting->state,
                         size,
                         "Q",
                         "trace",
                         p};
    const Course course = fit_drive(proceeding, &drive);
    report(proceeding, fitting, &course);
}

static void run_mcem(Proceeding *proceeding) {
    const McemPlan *own = proceeding->plan->detail;
    Fitting fitting = {own->request,
                       .chains = {proceeding, &own->model, .request = &own->request->common}};
    const bool ok = arena_guard(&proceeding->arena, proceeding->arena.error, drive_fit, &fitting);
    latent_chains_close(&fitting.chains);
    if (!ok)
        arena_escape(&proceeding->arena);
}

const Procedure MCEM_PROCEDURE = {.plan = plan_mcem, .run = run_mcem};
