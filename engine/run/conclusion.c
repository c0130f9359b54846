#include "engine/run/conclusion.h"

#include "engine/run/stop.h"
#include "engine/statistics/warnings.h"

#include <inttypes.h>
#include <string.h>

static void add_estimate(Result *result, const Quantity *quantity, const Finding *findings,
                         Confidence confidence) {
    Arena *arena = &result->arena;
    const size_t count = shape_count(&quantity->shape);
    const Estimate estimate = {.name = arena_format(arena, "%s", quantity->name),
                               .shape = quantity->shape,
                               .fields = {[FIELD_VALUE] = NEW(arena, double, count),
                                          [FIELD_STDERR] = NEW(arena, double, count),
                                          [FIELD_LOW] = NEW(arena, double, count),
                                          [FIELD_HIGH] = NEW(arena, double, count)}};
    for (size_t i = 0; i < count; i++) {
        const Finding *finding = &findings[quantity->first_target + i];
        const Interval interval = finding_interval(finding, confidence);
        estimate.fields[FIELD_VALUE][i] = finding->value;
        estimate.fields[FIELD_STDERR][i] = finding->standard_error;
        estimate.fields[FIELD_LOW][i] = interval.low;
        estimate.fields[FIELD_HIGH][i] = interval.high;
    }
    PUSH(arena, result->estimates, estimate);
}

static void warn_if_short_of_goal(Monitor *monitor) {
    const Job *job = monitor->plan->job;
    const Target *unmet = stop_has_error_rule(&job->stop) ? monitor_unmet_target(monitor) : NULL;
    if (!unmet)
        return;
    Arena *arena = &monitor->result->arena;
    const bool capped = monitor->replications == job->replications;
    PUSH(arena, monitor->result->warnings,
         arena_format(arena,
                      "%s: the error asked for under 'stop' was not reached when %s, after "
                      "%" PRIu64 " replications",
                      unmet->label, capped ? "the run met its cap" : "the time ran out",
                      monitor->replications));
}

// Each subtree's first replication and count, and its state.
static void save_accumulators(Result *result, const Forest *sums) {
    Arena *arena = &result->arena;
    const size_t size = sums->reducer->size;
    const size_t width = size / sizeof(double);
    int64_t *spans = arena_allocate(arena, sums->count, 2 * sizeof *spans);
    double *states = arena_allocate(arena, sums->count, size);
    for (size_t i = 0; i < sums->count; i++) {
        const Subtree *subtree = forest_node(sums, i);
        spans[2 * i] = (int64_t)subtree->first;
        spans[2 * i + 1] = (int64_t)subtree->count;
        memcpy(states + i * width, subtree->state, size);
    }
    PUSH(arena, result->accumulators,
         (SavedArray){"spans", {2, {sums->count, 2}}, .integers = spans});
    PUSH(arena, result->accumulators,
         (SavedArray){"sums", {2, {sums->count, width}}, .reals = states});
}

void conclude(Monitor *monitor, const Forest *sums) {
    const Plan *plan = monitor->plan;
    Result *result = monitor->result;
    Arena *arena = &result->arena;
    monitor_look(monitor, sums);
    monitor_record(monitor);
    result->status = "complete";
    result->replications = monitor->replications;
    result->seed = plan->job->seed;
    result->confidence = plan->job->confidence;

    Finding *findings = NEW(arena, Finding, plan->targets.count);
    for (size_t t = 0; t < plan->targets.count; t++)
        findings[t] = monitor_finding(monitor, t);
    const Confidence confidence = monitor_confidence(monitor);
    for (size_t q = 0; q < plan->quantities.count; q++)
        add_estimate(result, &plan->quantities.items[q], findings, confidence);

    for (size_t i = 0; i < plan->warnings.count; i++)
        PUSH(arena, result->warnings, arena_format(arena, "%s", plan->warnings.items[i]));
    warn_of_doubts(result, plan, findings);
    warn_if_short_of_goal(monitor);
    save_accumulators(result, sums);
}
