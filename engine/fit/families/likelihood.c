// Fits each candidate by EM, chooses one by BIC, and reports it with its errors.
#include "engine/fit/families/contest.h"
#include "engine/fit/families/families.h"
#include "engine/fit/families/information.h"
#include "engine/fit/report.h"
#include "kernels/scalar_math.h"

#include <inttypes.h>

// A point is no optimum if Newton's step from it is longer than so many standard errors.
static const double FARTHEST = 0.01;
enum { MOST_LISTED = 5, SCOUT_ITERATIONS = 100 };

typedef struct {
    const Family *family;
    Winner winner;
    double bic;
} Entrant;

static double bic_penalty(const Family *family) {
    return (double)family->free_count * scalar_log((double)family->rows);
}

// On a long table the starts compete on some of the rows, and only the best goes on to all.
static Winner run_scouted(Passes *passes, const Contest *whole) {
    if (!whole->family->scout || whole->starts == 1)
        return contest_run(passes, whole);
    Contest contest = *whole;
    contest.family = whole->family->scout;
    contest.iterations =
        whole->iterations < SCOUT_ITERATIONS ? whole->iterations : SCOUT_ITERATIONS;
    contest.to_beat = -INFINITY;
    contest.trace = NULL;
    const Winner scouted = contest_run(passes, &contest);
    if (scouted.trouble)
        return contest_run(passes, whole);
    contest = *whole;
    contest.starts = 1;
    contest.from = scouted.point;
    Winner winner = contest_run(passes, &contest);
    if (winner.trouble)
        return contest_run(passes, whole);
    winner.agreeing = scouted.agreeing;
    winner.collapsed = scouted.collapsed;
    return winner;
}

static Entrant enter(Passes *passes, const Family *family, double best_bic) {
    const FamilyPlan *own = passes->proceeding->plan->detail;
    const bool alone = own->candidates.count == 1;
    const Contest contest = {
        .family = family,
        .starts = own->starts,
        .plain = own->request->plain,
        .iterations = own->request->common.iterations,
        .tolerance = own->request->common.tolerance,
        .to_beat = (bic_penalty(family) - best_bic) / 2,
        .label = "log_likelihood",
        .trace =
            alone ? "trace" : arena_format(&passes->proceeding->arena, "trace_%s", family->tag)};
    const Winner winner = run_scouted(passes, &contest);
    return (Entrant){family, winner,
                     winner.trouble ? INFINITY : bic_penalty(family) - 2 * winner.value};
}

// By BIC, and otherwise in the order that they came.
static void rank_entrants(Entrant *entrants, size_t count) {
    for (size_t i = 1; i < count; i++) {
        const Entrant entrant = entrants[i];
        size_t k = i;
        for (; k > 0 && entrants[k - 1].bic > entrant.bic; k--)
            entrants[k] = entrants[k - 1];
        entrants[k] = entrant;
    }
}

static void report_choice(Proceeding *proceeding, const Entrant *ranked, size_t count) {
    Result *result = proceeding->result;
    size_t collapsed = 0;
    for (size_t i = 0; i < count; i++) {
        const Entrant *entrant = &ranked[i];
        const char *name = entrant->family->name;
        const char *record = arena_format(&proceeding->arena, "bic_%s", entrant->family->tag);
        *result_add_record(result, record, (Shape){0}) =
            entrant->winner.trouble ? NAN : entrant->bic;
        if (entrant->winner.trouble)
            collapsed++;
        else if (i == 0)
            result_note(result, "BIC chose %s (%.2f), of %zu models", name, entrant->bic, count);
        else if (i < MOST_LISTED)
            result_note(result, "  then %s (%.2f)", name, entrant->bic);
        if (i > 0 && entrant->winner.course.verdict == VERDICT_OUT_OF_ITERATIONS)
            result_warn(result,
                        "the model with %s did not converge, and might yet have won; raise "
                        "'fit.iterations'",
                        name);
    }
    if (collapsed)
        result_note(result, "Left out: %zu in which a component collapsed from every start",
                    collapsed);
}

static void report_starts(Result *result, const Winner *winner, size_t starts) {
    if (winner->course.verdict != VERDICT_CONVERGED)
        return;
    if (starts == 1) {
        result_note(result, "EM converged in %" PRIu64 " iterations", winner->course.iterations);
        return;
    }
    result_note(result, "EM converged in %" PRIu64 " iterations; %zu of %zu starts got as high",
                winner->course.iterations, winner->agreeing, starts);
    if (winner->collapsed)
        result_warn(result,
                    "a component collapsed or emptied from %zu of the %zu starts, and this is the "
                    "best of the rest; look for repeated or outlying rows",
                    winner->collapsed, starts);
    if (winner->agreeing == 1)
        result_warn(result,
                    "only one of the %zu starts reached this likelihood, so there may be "
                    "a higher one; raise 'fit.starts'",
                    starts);
}

static const char *reason_of(Arena *arena, const Winner *winner, const FamilyRequest *request) {
    const bool hidden = request->kind <= FAMILY_HIDDEN_MARKOV;
    if (winner->trouble == TROUBLE_COLLAPSED && hidden)
        return "from every start a component collapsed onto a point, a line or a plane of the "
               "data, where the likelihood has no bound; try fewer components or a shared "
               "covariance, and look for repeated rows or columns that depend on each other";
    if (winner->trouble == TROUBLE_COLLAPSED)
        return "the law collapsed onto one value, where the likelihood has no bound";
    if (winner->trouble == TROUBLE_EMPTIED)
        return "from every start a component lost all its rows or collapsed; try fewer components";
    if (winner->trouble)
        return "the likelihood is not finite; the data may not determine the parameters";
    return arena_format(arena,
                        "EM was still moving after %" PRIu64 " iterations; raise 'fit.iterations'",
                        winner->course.iterations);
}

// Finds the errors, and gives any reason why the point is no maximum after all.
static const char *examine(Passes *passes, FamilyAt at, double *errors) {
    Result *result = passes->proceeding->result;
    const FamilyRequest *request = ((const FamilyPlan *)passes->proceeding->plan->detail)->request;
    if (request->errors == ERRORS_NONE)
        return NULL;
    if (at.family->free_count > MAX_FREE_FOR_ERRORS) {
        result_note(result,
                    "No standard errors: there are %zu free parameters, and the limit is %d",
                    at.family->free_count, MAX_FREE_FOR_ERRORS);
        return NULL;
    }
    const Curvature curvature = family_errors(passes, at, request->errors, errors);
    if (curvature.summit == SUMMIT_SADDLE)
        return "EM stopped at a saddle of the likelihood; raise 'fit.starts', or lower "
               "'fit.tolerance'";
    if (curvature.distance > fmax(FARTHEST, 10 * request->common.tolerance))
        return "EM's steps have become tiny, but the likelihood still rises; the data may not "
               "determine the parameters";
    if (curvature.summit == SUMMIT_PEAK && curvature.method != request->errors)
        result_note(result, "The errors are by Oakes' method, which suffers less from rounding");
    if (curvature.summit == SUMMIT_BLURRED)
        result_warn(result, "rounding hides the standard errors: columns all but depend on each "
                            "other, or a component is extremely narrow");
    else if (curvature.summit == SUMMIT_FLAT)
        result_warn(result, "the data do not determine these parameters: others fit as well, so "
                            "there are no standard errors; try a smaller model");
    else if (curvature.held)
        result_note(result,
                    "On the bound of 0: %zu parameter%s, without an error; the other errors take "
                    "that as known",
                    curvature.held, curvature.held == 1 ? "" : "s");
    return NULL;
}

static const char *report_entrant(Passes *passes, const Entrant *entrant) {
    Proceeding *proceeding = passes->proceeding;
    const FamilyPlan *own = proceeding->plan->detail;
    Arena *arena = &proceeding->arena;
    const Family *family = entrant->family;
    const Winner *winner = &entrant->winner;
    double *sums = NEW(arena, double, family->sum_count + 1);
    double *errors = NEW(arena, double, family->size);
    for (size_t i = 0; i < family->size; i++)
        errors[i] = NAN;
    if (family->rules->arrange)
        family->rules->arrange(family, arena, winner->point);
    const double *point = winner->point;
    passes_expect(passes, family, &point, 1, sums);
    double *scratch = passes_scratch(passes, family->scratch);
    const char *reason = winner->course.verdict == VERDICT_CONVERGED
                             ? examine(passes, (FamilyAt){family, point, sums, scratch}, errors)
                             : reason_of(arena, winner, own->request);
    if (!reason)
        report_starts(proceeding->result, winner, own->starts);
    if (family->scout && own->starts > 1)
        result_note(proceeding->result, "The starts were first compared on %zu of the rows",
                    family->scout->rows);
    family->rules->report(family, (Fit){proceeding, point, sums, errors, scratch});
    const double value = sums[family->sum_count];
    fit_report_number(proceeding, "log_likelihood", value, NAN);
    fit_report_number(proceeding, "bic", bic_penalty(family) - 2 * value, NAN);
    return reason;
}

void run_likelihood(Proceeding *proceeding) {
    const FamilyPlan *own = proceeding->plan->detail;
    const size_t count = own->candidates.count;
    Passes passes = {.proceeding = proceeding};
    size_t scratch = 0;
    for (size_t i = 0; i < count; i++)
        if (scratch < own->candidates.items[i]->scratch)
            scratch = own->candidates.items[i]->scratch;
    passes_scratch(&passes, scratch);
    Entrant *entrants = NEW(&proceeding->arena, Entrant, count);
    double best_bic = INFINITY;
    for (size_t i = 0; i < count; i++) {
        entrants[i] = enter(&passes, own->candidates.items[i], best_bic);
        best_bic = fmin(best_bic, entrants[i].bic);
    }
    rank_entrants(entrants, count);
    if (count > 1)
        report_choice(proceeding, entrants, count);
    const char *reason = report_entrant(&passes, entrants);
    if (reason)
        fit_report_unconverged(proceeding, reason);
}
