// Warns where the spread of the filters may not tell their error.
//
// A filter of effective size m has a bias of about sd / m, which all k filters share, while the
// standard error is sd / sqrt(m k). So m must be large in itself, and beside k.
#include "engine/filter/report.h"
#include "engine/statistics/mean.h"

enum { FEWEST_PARTICLES = 20, FEWEST_IN_TAIL = 5, FEWEST_FILTERS = 4 };
// The weights are very skewed where the size dips, and make it look larger than it is.
enum { SKEW_ALLOWANCE = 4 };
static const double WIDEST_LOG_SPREAD = 1;

static double needed_size(const Script *script) {
    return fmax(FEWEST_PARTICLES, 2 * (double)script->request->filters);
}

static double step_of_least_size(const Findings *findings) {
    const Script *script = findings->script;
    const double *least = findings->records;
    for (size_t k = 1; k < script->request->filters; k++) {
        const double *record = findings->records + k * script->record_size;
        least = record[RECORD_LEAST_SIZE] < least[RECORD_LEAST_SIZE] ? record : least;
    }
    return fmax(1, fmin(least[RECORD_LEAST_STEP], (double)script->steps));
}

// Past a gross outlier every filter keeps its outermost particle. They then agree with each other,
// hundreds of errors from the truth, and nothing shows how soon they forget it.
double lost_step(const Findings *findings) {
    const Script *script = findings->script;
    double first = (double)script->steps;
    size_t lost = 0;
    for (size_t k = 0; k < script->request->filters; k++) {
        const double step = findings->records[k * script->record_size + RECORD_LOST_STEP];
        lost += step > 0;
        first = step > 0 ? fmin(first, step) : first;
    }
    return 2 * lost >= script->request->filters ? fmax(first, 1) : INFINITY;
}

static void doubt_sizes(const Findings *findings) {
    const Script *script = findings->script;
    const double least = spread_at(findings, RECORD_LEAST_SIZE).mean;
    const double founders = spread_at(findings, RECORD_FOUNDERS).mean;
    const double lost = lost_step(findings);
    if (lost < INFINITY)
        result_warn(findings->result,
                    "the effective sample size of a filter fell to a particle or two at step %.0f, "
                    "so log_likelihood and the estimates from there on may be far off, and have no "
                    "errors; look for an outlier and give its law heavier tails, or else narrow a "
                    "vague prior or use more particles",
                    lost);
    else if (least < SKEW_ALLOWANCE * needed_size(script))
        result_warn(findings->result,
                    "the effective sample size of a filter fell to %.3g at step %.0f, so estimates "
                    "from there on may be biased beyond their errors; use more particles, and look "
                    "for an outlier",
                    least, step_of_least_size(findings));
    if (founders < needed_size(script) && spread_at(findings, RECORD_RESAMPLINGS).mean > 0)
        result_warn(
            findings->result,
            "what the particles draw once and keep, such as a static parameter or the start "
            "of a path, has collapsed to about %.2g distinct values in a filter, so what "
            "depends on it may be biased beyond its error; use more particles, or "
            "'posterior'",
            founders);
}

static void doubt_likelihood(const Findings *findings) {
    const double spread = sqrt(spread_at(findings, RECORD_LOG_LIKELIHOOD).variance);
    if (spread > WIDEST_LOG_SPREAD)
        result_warn(
            findings->result,
            "log_likelihood is dominated by one filter or a few, and so likely too low, and the "
            "other estimates may be biased beyond their errors: the filters' logarithms have a "
            "standard deviation of %.2g; about %.1g particles would "
            "bring that to 0.5",
            spread, 4 * spread * spread * (double)findings->script->request->particles);
}

static void doubt_levels(const Findings *findings) {
    const QuantileRequest *request = &findings->script->job->quantiles;
    const double size =
        spread_at(findings, findings->script->row_size ? RECORD_LEAST_SIZE : RECORD_LAST_SIZE).mean;
    for (size_t k = 0; k < request->levels.count; k++) {
        const double level = request->levels.items[k];
        const double beyond = size * fmin(level, 1 - level);
        if (beyond < fmax(FEWEST_IN_TAIL, needed_size(findings->script) / 4))
            result_warn(
                findings->result,
                "as few as %.2g effective particles of a filter lie beyond the level %.15g, "
                "so its quantiles may be biased beyond their errors; use more particles",
                beyond, level);
    }
}

static void doubt_agreement(const Findings *findings, const Subject *subject) {
    for (size_t i = 0; i < shape_count(&subject->shape); i++) {
        if (subject->is_random[i] && spread_at(findings, subject->offset + i).variance == 0) {
            result_warn(
                findings->result,
                "%s'%s' came out the same in all filters, so its error of 0 holds only if it "
                "cannot vary; a rare event needs more particles",
                subject->shape.rank ? "an element of " : "", subject->text->text);
            return;
        }
    }
}

static void doubt_rounding(const Findings *findings) {
    const Script *script = findings->script;
    for (size_t k = 0; k < script->request->filters; k++) {
        const double step = findings->records[k * script->record_size + RECORD_ROUNDED_STEP];
        if (step > 0) {
            result_warn(findings->result,
                        "at step %.0f the log weights are so large that rounding hides their "
                        "differences, so the estimates may be far off; look for a gross outlier",
                        fmin(step, (double)script->steps));
            return;
        }
    }
}

// Over the particles of all filters. A quantile has no norms, and so passes.
static bool is_carried_by_few(const Findings *findings, size_t offset) {
    const Script *script = findings->script;
    Norms all = {0};
    for (size_t k = 0; k < script->request->filters; k++) {
        const double *own =
            findings->records + k * script->record_size + norms_offset(script, offset);
        norms_join(&all, (Norms){own[0], own[1], own[2]});
    }
    const double size = spread_at(findings, RECORD_LAST_SIZE).mean;
    return all.greatest > 0 &&
           is_dominated(all.squares, all.fourths, size * (double)script->request->filters);
}

static void doubt_tail(const Findings *findings, const Subject *subject) {
    const size_t count =
        shape_count(&subject->shape) * numbers_per_element(findings->script, subject, true);
    for (size_t i = 0; i < count; i++) {
        if (is_carried_by_few(findings, subject->offset + i)) {
            result_warn(findings->result,
                        "a few particles dominate the variance of %s'%s', so its error may be far "
                        "larger than shown; the tail is heavy or the event rare",
                        subject->for_quantiles ? "a shortfall of "
                        : subject->shape.rank  ? "an element of "
                                               : "",
                        subject->text->text);
            return;
        }
    }
}

static void add_notes(const Findings *findings) {
    const Script *script = findings->script;
    const FilterRequest *request = script->request;
    const double resamplings = spread_at(findings, RECORD_RESAMPLINGS).mean;
    const double proposals = spread_at(findings, RECORD_PROPOSALS).mean;
    result_note(findings->result, "%s", describe_filters(&findings->result->arena, script));
    if (proposals > 0)
        result_note(findings->result, "%.3g%% of the proposals were accepted.",
                    100 * resamplings * (double)request->particles / proposals);
    else
        result_note(
            findings->result,
            "A filter resampled %.0f times, and its least effective sample size was %.0f, on "
            "average.",
            resamplings, spread_at(findings, RECORD_LEAST_SIZE).mean);
}

void report_doubts(const Findings *findings) {
    const Story *story = findings->script->story;
    const size_t filters = findings->script->request->filters;
    if (filters < FEWEST_FILTERS)
        result_warn(findings->result, "%s; use 8 filters or more",
                    filters == 1 ? "one filter gives no errors"
                                 : "the errors of so few filters are themselves very uncertain");
    doubt_sizes(findings);
    doubt_rounding(findings);
    doubt_likelihood(findings);
    doubt_levels(findings);
    for (size_t k = 0; k < story->subjects.count; k++) {
        if (!story->subjects.items[k].for_quantiles)
            doubt_agreement(findings, &story->subjects.items[k]);
        doubt_tail(findings, &story->subjects.items[k]);
    }
    add_notes(findings);
}

const char *describe_filters(Arena *arena, const Script *script) {
    const FilterRequest *request = script->request;
    return arena_format(arena, "%zu %s filter%s of %zu particles, over %zu step%s.",
                        request->filters,
                        request->method == FILTER_REJECTION ? "rejection" : "bootstrap",
                        request->filters == 1 ? "" : "s", request->particles, (size_t)script->steps,
                        script->steps == 1 ? "" : "s");
}
