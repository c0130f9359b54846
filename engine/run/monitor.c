#include "engine/run/monitor.h"

#include "engine/run/clock.h"
#include "engine/run/stop.h"

#include <float.h>
#include <math.h>

static const double REPORT_EVERY = 0.1; // seconds

// What a run with quantiles costs in all, as a multiple of its main pass.
enum { PASSES_WITH_QUANTILES = 4 };

void monitor_look(Monitor *monitor, const Forest *sums) {
    monitor->units = forest_units(sums);
    monitor->replications = monitor->units * monitor->plan->design.paths;
    forest_total(sums, monitor->sums, monitor->spare);
    estimator_look(monitor->estimator, monitor->sums);
}

Finding monitor_finding(const Monitor *monitor, size_t target) {
    return estimator_find(monitor->estimator, &monitor->plan->targets.items[target]);
}

Confidence monitor_confidence(const Monitor *monitor, const Finding *finding) {
    return confidence_at(monitor->plan->job->confidence, fmax(finding->freedom, 1));
}

const Target *monitor_unmet_target(Monitor *monitor) {
    const Plan *plan = monitor->plan;
    for (size_t t = 0; t < plan->targets.count; t++) {
        if (plan->targets.items[t].kind == TARGET_INTEGRATED_VARIANCE)
            continue;
        const Finding finding = monitor_finding(monitor, t);
        const double excess =
            stop_excess(&plan->job->stop, &finding, monitor_confidence(monitor, &finding));
        if (!(excess <= 1)) {
            monitor->needed = (double)monitor->replications * excess * excess;
            return &plan->targets.items[t];
        }
    }
    return NULL;
}

void monitor_record(Monitor *monitor) {
    Milestone *history = monitor->result->history.items;
    size_t *count = &monitor->result->history.count;
    if (*count > 0 && history[*count - 1].replications == monitor->replications)
        return;
    Milestone *milestone = &history[(*count)++];
    milestone->replications = monitor->replications;
    for (size_t t = 0; t < monitor->plan->targets.count; t++) {
        const Finding finding = finding_unscaled(monitor_finding(monitor, t));
        milestone->values[t] = finding.value;
        milestone->stderrs[t] = finding.standard_error;
    }
}

// Short of memory it keeps none, and the run then ends where it is.
static void keep_sums(Monitor *monitor, const Forest *sums) {
    monitor->at_last_mark.count = 0;
    if (forest_reserve(&monitor->at_last_mark, sums->count + 1))
        for (size_t i = 0; i < sums->count; i++)
            forest_push(&monitor->at_last_mark, forest_node(sums, i));
}

static bool at_mark(void *context, const Forest *sums) {
    Monitor *monitor = context;
    monitor_look(monitor, sums);
    const uint64_t count = monitor->units;
    const bool nets = monitor->plan->design.groups == GROUPS_RANDOMIZATIONS;
    if (nets || (count & (count - 1)) == 0)
        monitor_record(monitor);
    if (nets && monitor->plan->job->stop.seconds > 0)
        keep_sums(monitor, sums);
    return !stop_has_error_rule(&monitor->plan->job->stop) || count < STOP_MINIMUM ||
           monitor_unmet_target(monitor) != NULL;
}

static double seconds_left(const Monitor *monitor, double seconds) {
    const Job *job = monitor->plan->job;
    const double done = (double)monitor->replications;
    const double goal = fmin((double)monitor->cap, monitor->needed);
    double left = seconds * (goal - done) / done;
    if (job->stop.seconds > 0)
        left = fmin(left, job->stop.seconds - seconds);
    else if (stop_has_error_rule(&job->stop) && !isfinite(monitor->needed))
        return NAN;
    return fmax(left, 0);
}

static void after_round(void *context, const Forest *sums) {
    Monitor *monitor = context;
    const Plan *plan = monitor->plan;
    const double now = clock_seconds();
    if (!monitor->reports || plan->targets.count == 0 || now - monitor->reported < REPORT_EVERY)
        return;
    monitor->reported = now;
    monitor_look(monitor, sums);
    const Finding first = finding_unscaled(monitor_finding(monitor, 0));
    const Progress progress = {.replications = monitor->replications,
                               .cap = monitor->cap,
                               .seconds = now - monitor->started,
                               .seconds_left = seconds_left(monitor, now - monitor->started),
                               .label = plan->targets.items[0].label,
                               .value = first.value,
                               .standard_error = first.standard_error};
    monitor->options->report(monitor->options->context, &progress);
}

// One milestone for each power of two, and one for the end.
void monitor_reserve_history(Monitor *monitor) {
    Result *result = monitor->result;
    const uint64_t cap = monitor->plan->design.units;
    const size_t targets = monitor->plan->targets.count;
    Arena *arena = &result->arena;
    for (uint64_t count = BLOCK_SIZE / 2; result->history.count == 0 || count < cap; count *= 2)
        PUSH(arena, result->history,
             (Milestone){0, NEW(arena, double, targets), NEW(arena, double, targets)});
    monitor->history_room = result->history.count;
    result->history.count = 0;
}

void monitor_attach(Monitor *monitor, Pass *pass) {
    const Job *job = monitor->plan->job;
    Arena *arena = &monitor->result->arena;
    monitor->reported = monitor->started;
    monitor->needed = INFINITY;
    monitor->sums = arena_allocate(arena, 1, monitor->estimator->reducer.reducer.size);
    monitor->spare = arena_allocate(arena, 1, monitor->estimator->reducer.reducer.size);
    monitor->at_last_mark.reducer = &monitor->estimator->reducer.reducer;
    monitor_reserve_history(monitor);

    const double seconds = job->stop.seconds / (monitor->plan->tails ? PASSES_WITH_QUANTILES : 1);
    pass->deadline = seconds > 0 ? fmax(monitor->started + seconds, DBL_MIN) : 0;
    pass->marks = stop_marks(monitor->plan);
    pass->at_mark = at_mark;
    pass->after_round = after_round;
    pass->context = monitor;
}
