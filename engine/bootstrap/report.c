#include "engine/bootstrap/report.h"

#include "engine/statistics/finding.h"

static Estimate *add_estimate(Result *result, const char *kind, const StatisticGroup *group) {
    const char *name =
        kind ? arena_format(&result->arena, "%s(%s)", kind, group->name) : group->name;
    return result_add_estimate(result, name, group->shape);
}

static void set_field(Result *result, Estimate *estimate, Field field, size_t i, double number) {
    if (!estimate->fields[field])
        result_add_field(result, estimate, field);
    estimate->fields[field][i] = isfinite(number) ? number : NAN;
}

static void set_basics(Result *result, Estimate *estimate, size_t i, const double numbers[4]) {
    for (Field field = FIELD_VALUE; field <= FIELD_HIGH; field++)
        set_field(result, estimate, field, i, numbers[field]);
}

// The first interval goes under the statistic's own name.
static void report_interval(Result *result, const BootstrapDesign *design,
                            const StatisticGroup *group, const Inference *inferences,
                            size_t which) {
    Estimate *estimate =
        add_estimate(result, which ? INTERVAL_NAMES[design->intervals.items[which]] : NULL, group);
    for (size_t i = 0; i < shape_count(&group->shape); i++) {
        const Spread *spread = &inferences[i].spread;
        const BootstrapInterval *interval = &inferences[i].intervals[which];
        set_basics(
            result, estimate, i,
            (double[]){spread->value, spread->standard_error, interval->low, interval->high});
        set_field(result, estimate, FIELD_LIMIT_ERROR, i, interval->error);
        if (which)
            continue;
        const double shown = inferences[i].under_null ? NAN : 1;
        set_field(result, estimate, FIELD_STDERR_ERROR, i, spread->stderr_error);
        set_field(result, estimate, FIELD_BIAS, i, shown * spread->bias);
        set_field(result, estimate, FIELD_BIAS_ERROR, i, shown * spread->bias_error);
    }
}

static void report_jackknife(Result *result, const Preparation *preparation,
                             const StatisticGroup *group) {
    Estimate *estimate = add_estimate(result, "jackknife", group);
    for (size_t i = 0; i < shape_count(&group->shape); i++) {
        const JackknifeSummary *summary = &preparation->summaries[group->first + i];
        if (isnan(summary->freedom))
            continue;
        const double corrected = preparation->values[group->first + i] - summary->bias;
        const double reach =
            summary->standard_error *
            confidence_at(preparation->design->job->confidence, summary->freedom).multiplier;
        set_basics(
            result, estimate, i,
            (double[]){corrected, summary->standard_error, corrected - reach, corrected + reach});
        set_field(result, estimate, FIELD_BIAS, i, summary->bias);
    }
}

static void report_test(Result *result, const StatisticGroup *group, const Inference *inferences) {
    Estimate *estimate = add_estimate(result, "p_value", group);
    for (size_t i = 0; i < shape_count(&group->shape); i++) {
        const PValue *p = &inferences[i].p;
        set_basics(result, estimate, i, (double[]){p->value, p->standard_error, p->low, p->high});
    }
}

static void report_block(Result *result, const Preparation *preparation) {
    const BootstrapRequest *request = preparation->design->request;
    static const char *const HOW[] = {[BLOCK_BY_JACKKNIFE] =
                                          ", chosen by the jackknife after the bootstrap",
                                      [BLOCK_BY_SUBSAMPLING] = ", chosen by subsampling",
                                      [BLOCK_GIVEN] = ""};
    result_note(result, "The blocks are %s, of %s%zu row%s%s.", SCHEME_NAMES[request->scheme],
                request->scheme == SCHEME_STATIONARY ? "on average " : "", preparation->block,
                preparation->block == 1 ? "" : "s", HOW[request->block_rule]);
    if (request->block_rule != BLOCK_GIVEN)
        *result_add_estimate(result, "block(rows)", (Shape){0})->fields[FIELD_VALUE] =
            (double)preparation->block;
}

static void add_notes(Result *result, const Preparation *preparation) {
    const BootstrapDesign *design = preparation->design;
    const BootstrapRequest *request = design->request;
    result_note(result,
                "Each statistic's own interval is the %s one. The fields that end in _error are "
                "Monte Carlo errors, which more replications shrink.",
                INTERVAL_NAMES[design->intervals.items[0]]);
    for (size_t s = 0; preparation->reported && s < design->samples->count; s++) {
        const Omissions *omissions = &preparation->reported[s].omissions;
        if (omissions->gap > 1)
            result_note(result, "The jackknife left out %zu groups of %zu rows of %s in turn.",
                        omissions->count, omissions->gap, omissions->sample->data->name);
    }
    if (request->test.place.source && !design->null)
        result_note(result, "The fitted model is the test's null, so the resamples of a tested "
                            "statistic give no interval for it.");
}

void report_bootstrap(Result *result, const Preparation *preparation, const Inference *inferences) {
    const BootstrapDesign *design = preparation->design;
    result->replications = design->job->replications;
    for (size_t g = 0; g < design->groups.count; g++) {
        const StatisticGroup *group = &design->groups.items[g];
        const Inference *own = inferences + group->first;
        for (size_t which = 0; which < (own->under_null ? 1 : design->intervals.count); which++)
            report_interval(result, design, group, own, which);
        if (design->request->jackknife)
            report_jackknife(result, preparation, group);
        if (group->tested)
            report_test(result, group, own);
    }
    if (scheme_has_blocks(design->request->scheme))
        report_block(result, preparation);
    add_notes(result, preparation);
}
