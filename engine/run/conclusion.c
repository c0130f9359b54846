#include "engine/run/conclusion.h"

#include "engine/run/saved_sums.h"
#include "engine/run/stop.h"
#include "engine/statistics/warnings.h"
#include "kernels/scalar_math.h"

#include <inttypes.h>
#include <math.h>

static void set_field(Arena *arena, Estimate *estimate, Field field, size_t element, double value) {
    const size_t count = shape_count(&estimate->shape);
    if (!estimate->fields[field]) {
        estimate->fields[field] = NEW(arena, double, count);
        for (size_t i = 0; i < count; i++)
            estimate->fields[field][i] = NAN;
    }
    estimate->fields[field][element] = isfinite(value) ? value : NAN;
}

static void describe_weights(const Monitor *monitor, Estimate *estimate, size_t i,
                             const Target *target, const Finding *finding) {
    Arena *arena = &monitor->result->arena;
    if (monitor->plan->job->importance.place.source && !target->logarithm &&
        target->kind == TARGET_OF_COLUMNS) {
        const double size = finding->value > 0 ? finding->value : NAN;
        const double log = scalar_log(size) + finding->exponent * scalar_log(2);
        set_field(arena, estimate, FIELD_LOG10, i, log / scalar_log(10));
        set_field(arena, estimate, FIELD_REL_STDERR, i, finding->standard_error / size);
    }
    if (target->weights != NO_COLUMN) {
        const WeightSpread spread = estimator_weights(monitor->estimator, target->weights);
        set_field(arena, estimate, FIELD_ESS, i, spread.effective_size);
        set_field(arena, estimate, FIELD_MAX_SHARE, i, spread.largest_share);
    }
}

static void add_estimate(const Monitor *monitor, const Quantity *quantity,
                         const Finding *findings) {
    Arena *arena = &monitor->result->arena;
    Estimate estimate = {.name = arena_format(arena, "%s", quantity->name),
                         .shape = quantity->shape};
    for (size_t i = 0; i < shape_count(&quantity->shape); i++) {
        const Target *target = &monitor->plan->targets.items[quantity->first_target + i];
        const Finding *finding = &findings[quantity->first_target + i];
        const Interval interval = finding_interval(finding, monitor_confidence(monitor, finding));
        const double scaled[] = {[FIELD_VALUE] = finding->value,
                                 [FIELD_STDERR] = finding->standard_error,
                                 [FIELD_LOW] = interval.low,
                                 [FIELD_HIGH] = interval.high};
        for (Field field = 0; field < COUNT_OF(scaled); field++)
            set_field(arena, &estimate, field, i,
                      times_power_of_two(scaled[field], finding->exponent));
        const Density *density = &monitor->plan->job->density;
        if (quantity->on_grid)
            set_field(arena, &estimate, FIELD_AT, i, density->at[i % density->count]);
        describe_weights(monitor, &estimate, i, target, finding);
        if (target->bias != NO_COLUMN)
            set_field(arena, &estimate, FIELD_BIAS, i, finding->bias);
        if (target->crude_count)
            set_field(arena, &estimate, FIELD_VARIANCE_RATIO, i,
                      estimator_variance_ratio(monitor->estimator, target, finding));
    }
    PUSH(arena, monitor->result->estimates, estimate);
}

static const char *consequence_of(KnownMean known) {
    return known.inferred ? "it is passed over; write the control's mean in terms of the "
                            "parameters, with none of their values written in"
                          : "if that mean is wrong, so is every estimate that it controls";
}

static void warn_of_contradictions(const Monitor *monitor) {
    enum { MOST_TOLD = 8 };
    const Plan *plan = monitor->plan;
    Arena *arena = &monitor->result->arena;
    bool *seen = NEW(arena, bool, plan->columns.count);
    for (size_t t = 0, told = 0; t < plan->targets.count; t++) {
        for (size_t k = 0; k < plan->targets.items[t].controls.count; k++) {
            const KnownMean known = plan->targets.items[t].controls.items[k];
            const double distance =
                seen[known.column] ? 0 : estimator_contradiction(monitor->estimator, known);
            seen[known.column] = true;
            if (distance > 0 && told++ < MOST_TOLD)
                PUSH(arena, monitor->result->warnings,
                     arena_format(
                         arena,
                         "%s: this control's sample mean, %.9g, contradicts the mean given, "
                         "%.9g, by %.3g standard errors; %s",
                         plan->columns.items[known.column].label,
                         finding_unscaled(monitor->estimator->summary.means[known.column]).value,
                         known.mean, distance, consequence_of(known)));
        }
    }
    const Stratify *stratify = &plan->job->sampling.stratify;
    if (stratify->variable.text && stratify->allocation == ALLOCATION_POST &&
        summary_contradicts_shares(&monitor->estimator->summary))
        PUSH(arena, monitor->result->warnings,
             "the variable fell in its strata at rates that contradict the probabilities given; if "
             "those are wrong, so is every estimate");
}

static void warn_if_short_of_goal(Monitor *monitor) {
    const Job *job = monitor->plan->job;
    const Target *unmet = stop_has_error_rule(&job->stop) ? monitor_unmet_target(monitor) : NULL;
    if (!unmet)
        return;
    Arena *arena = &monitor->result->arena;
    const bool capped = monitor->units == monitor->plan->design.units;
    PUSH(arena, monitor->result->warnings,
         arena_format(arena,
                      "%s: the error asked for under 'stop' was not reached when %s, after "
                      "%" PRIu64 " replications",
                      unmet->label, capped ? "the run met its cap" : "the time ran out",
                      monitor->replications));
}

void conclude(Monitor *monitor, const Forest *sums) {
    const Plan *plan = monitor->plan;
    Result *result = monitor->result;
    Arena *arena = &result->arena;
    if (monitor->at_last_mark.count && forest_end(sums, 0) < plan->design.units)
        sums = &monitor->at_last_mark;
    save_sums(result, "", sums);
    if (sums->count == 0)
        return;
    monitor_look(monitor, sums);
    monitor_record(monitor);
    result->replications = monitor->replications;

    Finding *findings = NEW(arena, Finding, plan->targets.count);
    for (size_t t = 0; t < plan->targets.count; t++)
        findings[t] = monitor_finding(monitor, t);
    for (size_t q = 0; q < plan->quantities.count; q++)
        add_estimate(monitor, &plan->quantities.items[q], findings);

    for (size_t i = 0; i < plan->warnings.count; i++)
        PUSH(arena, result->warnings, arena_format(arena, "%s", plan->warnings.items[i]));
    for (size_t i = 0; i < plan->notes.count; i++)
        PUSH(arena, result->notes, arena_format(arena, "%s", plan->notes.items[i]));
    warn_of_contradictions(monitor);
    warn_of_doubts(result, plan, findings);
    if (!monitor->interim)
        warn_if_short_of_goal(monitor);
}
