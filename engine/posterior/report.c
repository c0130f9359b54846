#include "engine/posterior/report.h"

#include "engine/base/matrix.h"
#include "engine/statistics/delta.h"

Segments segments_of(const Chains *chains, size_t watched) {
    const Posterior *posterior = chains->posterior;
    const size_t first = watched * posterior->segments * posterior->chains;
    return (Segments){posterior->chains, posterior->segments, posterior->draws,
                      chains->means + first, chains->squares + first};
}

static void set_finding(const Report *report, Estimate *estimate, size_t i,
                        const Finding *finding) {
    const Interval interval = finding_interval(
        finding, confidence_at(report->posterior->plan->job->confidence, finding->freedom));
    estimate->fields[FIELD_VALUE][i] = finding->value;
    estimate->fields[FIELD_STDERR][i] = finding->standard_error;
    estimate->fields[FIELD_LOW][i] = interval.low;
    estimate->fields[FIELD_HIGH][i] = interval.high;
}

static Finding finding_of(const Diagnosis *diagnosis) {
    return (Finding){diagnosis->mean, isfinite(diagnosis->error) ? diagnosis->error : NAN,
                     .freedom = diagnosis->freedom};
}

static Finding watched_finding(const Report *report, size_t watched) {
    Finding finding = finding_of(&report->diagnoses[watched]);
    if (report->diagnoses[watched].sd == 0 &&
        !is_constant(report->posterior->watched.items[watched].term))
        finding.doubt = DOUBT_NEVER_VARIED;
    return finding;
}

void set_mean(const Report *report, Estimate *estimate, size_t i, const Diagnosis *diagnosis) {
    const Finding finding = finding_of(diagnosis);
    set_finding(report, estimate, i, &finding);
}

static void report_estimate(const Report *report, const Sought *sought) {
    static const Field MORE[] = {FIELD_SD,  FIELD_CREDIBLE_LOW, FIELD_MEDIAN, FIELD_CREDIBLE_HIGH,
                                 FIELD_ESS, FIELD_RHAT};
    Estimate *estimate = result_add_estimate(report->result, sought->name, sought->shape);
    for (size_t k = 0; k < COUNT_OF(MORE); k++)
        result_add_field(report->result, estimate, MORE[k]);
    const double tail = (1 - report->posterior->plan->job->confidence) / 2;
    for (size_t i = 0; i < sought->watched.count; i++) {
        const size_t watched = sought->watched.items[i];
        const Diagnosis *diagnosis = &report->diagnoses[watched];
        const Finding finding = watched_finding(report, watched);
        set_finding(report, estimate, i, &finding);
        const double numbers[] = {diagnosis->sd,
                                  kept_quantile(report, watched, tail),
                                  kept_quantile(report, watched, 0.5),
                                  kept_quantile(report, watched, 1 - tail),
                                  diagnosis->ess > report->most_ess ? report->most_ess
                                                                    : diagnosis->ess,
                                  diagnosis->rhat};
        for (size_t k = 0; k < COUNT_OF(MORE); k++)
            estimate->fields[MORE[k]][i] = isfinite(numbers[k]) ? numbers[k] : NAN;
    }
}

// The deviations of the batches' means, scaled to a length of 1.
static void standardise(const Report *report, size_t watched, double *scores) {
    const Segments segments = segments_of(report->chains, watched);
    double squares = 0;
    for (size_t b = 0; b < batch_count(&segments); b++) {
        scores[b] = batch_mean(&segments, b) - report->diagnoses[watched].mean;
        squares += scores[b] * scores[b];
    }
    for (size_t b = 0; squares > 0 && b < batch_count(&segments); b++)
        scores[b] /= sqrt(squares);
}

static double evaluate_formula(const void *formula, const double *point, double *gradient) {
    return formula_evaluate(formula, point, gradient);
}

// The means that a formula takes, with room for those of the largest.
typedef struct {
    DeltaInputs delta;
    double *scores;
    size_t batches;
    const Formula *formula; // that they are now set for
} Means;

static void gather_means(const Report *report, const Formula *formula, Means *means) {
    const size_t n = formula->inputs.count;
    const size_t batches = means->batches;
    if (means->formula && n && n == means->delta.count &&
        memcmp(formula->inputs.items, means->formula->inputs.items, n * sizeof(size_t)) == 0)
        return;
    means->formula = formula;
    means->delta.count = n;
    for (size_t i = 0; i < n; i++) {
        double *scores = means->scores + i * batches;
        means->delta.findings[i] = watched_finding(report, formula->inputs.items[i]);
        standardise(report, formula->inputs.items[i], scores);
        for (size_t j = 0; j <= i; j++)
            means->delta.correlations[i * n + j] = means->delta.correlations[j * n + i] =
                i == j ? 1 : vector_dot(scores, means->scores + j * batches, batches);
    }
}

static Means room_for_means(const Report *report, const Sought *sought) {
    Arena *arena = report->arena;
    const Segments segments = segments_of(report->chains, 0);
    const size_t batches = batch_count(&segments);
    size_t n = 0;
    for (size_t i = 0; i < shape_count(&sought->shape); i++)
        n = sought->formulas[i]->inputs.count > n ? sought->formulas[i]->inputs.count : n;
    return (Means){{0, NEW(arena, Finding, n), NEW(arena, double, (n * n)),
                    NEW(arena, double, (DELTA_SCRATCH * n))},
                   NEW(arena, double, (n * batches)),
                   batches,
                   NULL};
}

static void report_derived(Report *report, const Sought *sought) {
    Estimate *estimate = result_add_estimate(report->result, sought->name, sought->shape);
    Means means = room_for_means(report, sought);
    for (size_t i = 0; i < shape_count(&sought->shape); i++) {
        gather_means(report, sought->formulas[i], &means);
        Finding finding =
            delta_finding((SmoothFunction){evaluate_formula, sought->formulas[i]}, &means.delta);
        finding.freedom = (double)means.batches - 1;
        set_finding(report, estimate, i, &finding);
        if (isnan(finding.standard_error))
            complain(report, COMPLAINT_NOT_LINEAR,
                     element_label(report->arena, sought->name, &sought->shape, i));
    }
}

static void save_draws(const Report *report, const Sought *sought) {
    const size_t chains = report->posterior->chains;
    const size_t draws = report->posterior->kept[KEPT_FOR_FILE].count;
    const size_t count = sought->watched.count;
    Shape shape = {sought->shape.rank + 2, {chains, draws}};
    memcpy(shape.sizes + 2, sought->shape.sizes, sought->shape.rank * sizeof *shape.sizes);
    double *saved = result_add_record(report->result, sought->name, shape);
    for (size_t i = 0; i < count; i++) {
        const double *kept =
            report->chains->kept[KEPT_FOR_FILE] + sought->watched.items[i] * draws * chains;
        for (size_t draw = 0; draw < draws; draw++)
            for (size_t chain = 0; chain < chains; chain++)
                saved[(chain * draws + draw) * count + i] = kept[draw * chains + chain];
    }
}

void report_posterior(Proceeding *proceeding, const Chains *chains) {
    const Posterior *posterior = chains->posterior;
    Arena *arena = &proceeding->arena;
    Report report = {
        chains,
        posterior,
        proceeding->result,
        arena,
        .diagnoses = NEW(arena, Diagnosis, posterior->watched.count),
        .most_ess = INFINITY,
        .scratch =
            NEW(arena, double, (posterior->chains * posterior->kept[KEPT_FOR_QUANTILES].count)),
        .sums = NEW(arena, double, (2 * posterior->segments * posterior->chains))};
    report.result->replications = posterior->chains * posterior->draws;
    for (size_t i = 0; i < posterior->plan->notes.count; i++)
        result_note(report.result, "%s", posterior->plan->notes.items[i]);
    judge_watched(&report);
    for (size_t i = 0; i < posterior->estimates.count; i++) {
        report_estimate(&report, &posterior->estimates.items[i]);
        if (posterior->kept[KEPT_FOR_FILE].count)
            save_draws(&report, &posterior->estimates.items[i]);
    }
    for (size_t i = 0; i < posterior->derived.count; i++)
        report_derived(&report, &posterior->derived.items[i]);
    report_kept_quantiles(&report);
    report_steps(&report);
    report_complaints(&report);
}
