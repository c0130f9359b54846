// Quantiles come from the thinned draws that were kept. The share of draws below one is a mean over
// the chains like any other, and the ends of its interval are turned back into draws.
#include "engine/posterior/order.h"
#include "engine/posterior/report.h"
#include "engine/statistics/finding.h"

enum { ENOUGH_BEYOND = 25 }; // kept draws on each side of a quantile

size_t kept_count(const Report *report) {
    return report->posterior->chains * report->posterior->kept[KEPT_FOR_QUANTILES].count;
}

static const double *kept_draws(const Report *report, size_t watched) {
    return report->chains->kept[KEPT_FOR_QUANTILES] + watched * kept_count(report);
}

double kept_quantile(const Report *report, size_t watched, double level) {
    memcpy(report->scratch, kept_draws(report, watched), kept_count(report) * sizeof(double));
    return level > 0 && level < 1 ? select_quantile(report->scratch, kept_count(report), level)
                                  : NAN;
}

static double is_at_most(double x, double limit) {
    return x <= limit;
}

static double excess_over(double x, double limit) {
    return x > limit ? x - limit : 0;
}

static Diagnosis diagnose_kept(const Report *report, size_t watched, double (*f)(double, double),
                               double limit) {
    const Posterior *posterior = report->posterior;
    const size_t chains = posterior->chains;
    double *means = report->sums;
    double *squares = means + posterior->segments * chains;
    const Segments segments = {chains, posterior->segments,
                               posterior->kept[KEPT_FOR_QUANTILES].count, means, squares};
    const double *draws = kept_draws(report, watched);
    for (size_t k = 0; k < segments.segments; k++) {
        const size_t first = segment_start(segments.draws, segments.segments, k);
        const size_t end = segment_start(segments.draws, segments.segments, k + 1);
        for (size_t chain = 0; chain < chains; chain++) {
            double sum = 0, sum_of_squares = 0;
            for (size_t draw = first; draw < end; draw++) {
                const double y = f(draws[draw * chains + chain], limit);
                sum += y;
                sum_of_squares += y * y;
            }
            const double mean = means[k * chains + chain] = sum / (double)(end - first);
            squares[k * chains + chain] = fmax(sum_of_squares - sum * mean, 0);
        }
    }
    const size_t levels = posterior->plan->job->quantiles.levels.count;
    return diagnose(&segments, posterior->watched.count * (levels ? levels : 1));
}

Diagnosis diagnose_below(const Report *report, size_t watched, double limit) {
    return diagnose_kept(report, watched, is_at_most, limit);
}

// Sets element i of the quantiles and of the shortfalls.
static void report_level(Report *report, size_t watched, double level, Estimate estimates[2],
                         size_t i) {
    const Watched *about = &report->posterior->watched.items[watched];
    const double quantile = kept_quantile(report, watched, level);
    const Diagnosis below = diagnose_below(report, watched, quantile);
    const double multiplier =
        confidence_at(report->posterior->plan->job->confidence, below.freedom).multiplier;
    const double count = (double)kept_count(report);
    const double margin = multiplier * fmax(below.error, sqrt(level * (1 - level) / count));
    double *const *fields = estimates[0].fields;
    fields[FIELD_VALUE][i] = quantile;
    fields[FIELD_LOW][i] = kept_quantile(report, watched, level - margin);
    fields[FIELD_HIGH][i] = kept_quantile(report, watched, level + margin);
    fields[FIELD_STDERR][i] = (fields[FIELD_HIGH][i] - fields[FIELD_LOW][i]) / (2 * multiplier);

    Diagnosis shortfall = diagnose_kept(report, watched, excess_over, quantile);
    shortfall.mean = quantile + shortfall.mean / (1 - level);
    shortfall.error /= 1 - level;
    set_mean(report, &estimates[1], i, &shortfall);
    if (is_constant(about->term))
        return;
    const char *label = arena_format(report->arena, "%s at %.12g", about->label, level);
    if (isnan(fields[FIELD_STDERR][i]) || fmin(level, 1 - level) * count < ENOUGH_BEYOND)
        complain(report, COMPLAINT_THIN_TAIL, label);
    else if (below.disagrees && !report->diagnoses[watched].disagrees)
        complain(report, COMPLAINT_DISAGREES, label);
    else if (shortfall.dominated)
        complain(report, COMPLAINT_DOMINATED,
                 arena_format(report->arena, "the shortfall of %s", label));
}

void report_kept_quantiles(Report *report) {
    static const char *const KINDS[] = {"quantile", "shortfall"};
    const Posterior *posterior = report->posterior;
    const QuantileRequest *request = &posterior->plan->job->quantiles;
    const size_t levels = request->levels.count;
    for (size_t q = 0; q < posterior->quantiles.count; q++) {
        const Sought *sought = &posterior->quantiles.items[q];
        Shape shape = sought->shape;
        shape.sizes[shape.rank++] = levels;
        Estimate estimates[COUNT_OF(KINDS)];
        for (size_t k = 0; k < COUNT_OF(KINDS); k++)
            estimates[k] = *result_add_estimate(
                report->result, arena_format(report->arena, "%s(%s)", KINDS[k], sought->name),
                shape);
        for (size_t i = 0; i < sought->watched.count * levels; i++)
            report_level(report, sought->watched.items[i / levels],
                         request->levels.items[i % levels], estimates, i);
    }
}
