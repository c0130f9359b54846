// Holds the best point of a simulated objective against the next best, on common random numbers:
// those of the search, and as many fresh ones.
#include "engine/fit/search/search.h"
#include "engine/run/pilot.h"

// The search has picked the luckier of the two, so 2 would be too few.
static const double CLEAR_ERRORS = 3;

// How much worse than the best a rival is.
typedef struct {
    double mean, variance;
} Lag;

static void add_lags(const Searching *searching, uint64_t key, double share, Lag *lags) {
    const Court *court = &searching->court;
    const Objective objective = simulated_objective(court->simulated);
    double *shares = NEW(searching->workshop.arena, double, 2 * objective.groups);
    double *others = shares + objective.groups;
    simulated_use_stream(court->simulated, key);
    const double best = objective.scatter(objective.context, searching->values, NULL, shares);
    for (size_t k = 0; k < court->podium->count; k++) {
        const double *rival = podium_values(court->podium, court->space, k);
        lags[k].mean += share * (objective.scatter(objective.context, rival, NULL, others) - best);
        for (size_t g = 0; g < objective.groups; g++)
            lags[k].variance += share * share * (others[g] - shares[g]) * (others[g] - shares[g]);
    }
}

// As in "keep[2] = 0, keep[5] = 1".
static const char *spell_changes(const Searching *searching, const double *rival) {
    enum { MOST_SHOWN = 8 };
    const FitRequest *request = &searching->plan->request.common;
    Arena *arena = searching->workshop.arena;
    const char *text = "";
    size_t count = 0;
    for (size_t i = 0; i < request->count; i++)
        if (rival[i] != searching->values[i] && count++ < MOST_SHOWN)
            text = arena_format(arena, "%s%s%.60s = %.9g", text, *text ? ", " : "",
                                request->labels.items[i], rival[i]);
    return count > MOST_SHOWN ? arena_format(arena, "%s, ...", text) : text;
}

void warn_of_rivals(const Searching *searching, double score) {
    const Court *court = &searching->court;
    const Job *job = searching->plan->problem.job;
    Lag lags[PODIUM_PLACES] = {0};
    add_lags(searching, purpose_key(job, PURPOSE_FIT), 0.5, lags);
    add_lags(searching, job->seed, 0.5, lags);
    size_t closest = NOT_FOUND;
    size_t count = 0;
    for (size_t k = 0; k < court->podium->count; k++) {
        const double error = sqrt(lags[k].variance);
        if (error > 1e-12 * fabs(score) && lags[k].mean < CLEAR_ERRORS * error &&
            !same_choices(court->space, searching->values,
                          podium_values(court->podium, court->space, k)) &&
            (!count++ || lags[k].mean < lags[closest].mean))
            closest = k;
    }
    if (!count)
        return;
    result_warn(searching->proceeding->result,
                "the best point is not clear of the noise: with %s instead, %s is %s by only %.2g, "
                "with a standard error of %.2g%s; more 'replications' may tell them apart",
                spell_changes(searching, podium_values(court->podium, court->space, closest)),
                objective_name(&searching->plan->request.common),
                lags[closest].mean < 0 ? "better" : "worse", fabs(lags[closest].mean),
                sqrt(lags[closest].variance), count > 1 ? ", and other points are as close" : "");
}
