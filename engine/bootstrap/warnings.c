#include "engine/bootstrap/population.h"
#include "engine/bootstrap/report.h"

enum { FEWEST_ROWS = 10, FEWEST_BLOCKS = 8, MOST_NAMED = 4, MOST_EXAMINED = 16 };

typedef struct {
    const Preparation *preparation;
    const Inference *inference;
    const Spread *spread;
    const JackknifeSummary *jackknife; // NULL if there was none
} Evidence;

static bool is_constant_statistic(const Evidence *e) {
    return e->spread->ties == 1 || e->spread->standard_error == 0;
}

// A resample holds a given row with a chance of 63%, and two given rows with one of 40%.
static bool is_extreme(const Evidence *e) {
    const Tally *tally = &e->inference->tally;
    return e->spread->ties > 0.25 && (tally->below == 0 || tally->above == 0);
}

static bool is_coarse(const Evidence *e) {
    return e->spread->ties > 0.15 + 3 * sqrt(0.15 / e->spread->resamples) && !is_extreme(e);
}

static bool is_biased(const Evidence *e) {
    return fabs(e->spread->bias) - 3 * e->spread->bias_error > 0.5 * e->spread->standard_error &&
           !is_extreme(e);
}

static bool is_dominated(const Evidence *e) {
    return e->jackknife && e->jackknife->freedom >= 20 && e->jackknife->greatest_share > 0.5 &&
           !is_extreme(e);
}

static bool lacks_jackknife(const Evidence *e) {
    return e->jackknife && isnan(e->jackknife->acceleration);
}

static bool jackknife_disagrees(const Evidence *e) {
    if (!e->preparation->design->request->jackknife || !e->jackknife)
        return false;
    const double ratio = e->jackknife->standard_error / e->spread->standard_error;
    return ratio > 1.5 || ratio < 1 / 1.5;
}

// A total loses a row's worth with each row left out, which the jackknife takes for bias.
static bool jackknife_bias_disagrees(const Evidence *e) {
    return e->preparation->design->request->jackknife && e->jackknife &&
           fabs(e->jackknife->bias - e->spread->bias) >
               e->spread->standard_error + 3 * e->spread->bias_error;
}

static bool fell_back_from(const Evidence *e, IntervalKind kind) {
    const BootstrapDesign *design = e->preparation->design;
    for (size_t i = 0; i < design->intervals.count; i++)
        if (design->intervals.items[i] == kind && e->inference->intervals[i].fell_back)
            return true;
    return false;
}

static bool lacks_bca(const Evidence *e) {
    return fell_back_from(e, INTERVAL_BCA);
}

static bool lacks_pivots(const Evidence *e) {
    return fell_back_from(e, INTERVAL_STUDENTIZED);
}

static bool has_rough_limits(const Evidence *e) {
    bool rough = false;
    for (size_t i = 0; i < e->preparation->design->intervals.count; i++) {
        const BootstrapInterval *interval = &e->inference->intervals[i];
        rough |= interval->thin || interval->error > 0.05 * (interval->high - interval->low);
    }
    return rough && !is_extreme(e);
}

static bool has_rough_stderr(const Evidence *e) {
    return e->spread->stderr_error > 0.1 * e->spread->standard_error;
}

static bool has_unsure_p_value(const Evidence *e) {
    const double level = 1 - e->preparation->design->job->confidence;
    return e->inference->tested && e->inference->p.low < level && level < e->inference->p.high;
}

typedef struct {
    bool (*applies)(const Evidence *evidence);
    enum { OF_INTERVALS, OF_CONSTANTS, OF_TESTS } scope;
    const char *text;
} Caution;

static const Caution CAUTIONS[] = {
    {is_constant_statistic, OF_CONSTANTS,
     "the same in every resample, so the standard error of 0 and the interval of one point say "
     "nothing of what other data would give"},
    {is_extreme, OF_INTERVALS,
     "many resamples tie with the data and none passes them, as with a maximum, a minimum or a "
     "value on a boundary; the bootstrap fails there, and its interval cannot be trusted"},
    {is_coarse, OF_INTERVALS,
     "the resamples take few distinct values, so the interval is coarse, and its coverage may be "
     "far from what was asked for"},
    {is_biased, OF_INTERVALS,
     "the bias is over half the standard error, so the intervals disagree and may all be off; a "
     "fitted model may not match the statistic, and a statistic of neighbouring rows needs 'lags'"},
    {is_dominated, OF_INTERVALS,
     "one row, or one group of the jackknife, makes up over half the variance; with an outlier or "
     "so heavy a tail, the interval covers less often than it should"},
    {lacks_jackknife, OF_INTERVALS,
     "not finite when some row is left out, so there is no jackknife, and BCa has no acceleration"},
    {jackknife_disagrees, OF_INTERVALS,
     "the jackknife's standard error is far from the bootstrap's; the jackknife fails for a "
     "statistic that is not smooth, such as a median"},
    {jackknife_bias_disagrees, OF_INTERVALS,
     "the jackknife's bias is far from the bootstrap's, so do not trust its value and interval; it "
     "fails for a total, for a sum over a fixed count in place of len(), and for a median"},
    {lacks_bca, OF_INTERVALS,
     "the resamples are too lopsided for the bca interval, so the percentile one takes its place"},
    {lacks_pivots, OF_INTERVALS,
     "the data, or many resamples, have a standard error of 0, so the percentile interval takes "
     "the place of the studentized one"},
    {has_rough_limits, OF_INTERVALS,
     "the resamples are too few to fix the interval's limits (see limit_error); take more "
     "replications"},
    {has_rough_stderr, OF_INTERVALS,
     "the standard error is itself uncertain by over a tenth (see stderr_error); the resamples are "
     "too few, or some are extreme"},
    {has_unsure_p_value, OF_TESTS,
     "the resamples are too few to tell on which side of 1 - confidence the p-value lies; take "
     "more "
     "replications"},
};

static bool is_called_for(const Caution *caution, const Evidence *e) {
    if (caution->scope == OF_INTERVALS && (e->inference->under_null || is_constant_statistic(e)))
        return false;
    return caution->applies(e);
}

static void warn_of_statistics(Result *result, Arena *arena, const Caution *caution,
                               const Preparation *preparation, const Inference *inferences) {
    const BootstrapDesign *design = preparation->design;
    const char *names = "";
    size_t count = 0;
    for (size_t k = 0; k < design->labels.count; k++) {
        const Evidence evidence = {preparation, &inferences[k], &inferences[k].spread,
                                   preparation->summaries ? &preparation->summaries[k] : NULL};
        if (is_called_for(caution, &evidence) && count++ < MOST_NAMED)
            names =
                arena_format(arena, "%s%s%s", names, *names ? ", " : "", design->labels.items[k]);
    }
    if (count > MOST_NAMED)
        names = arena_format(arena, "%s and %zu more", names, count - MOST_NAMED);
    if (count)
        result_warn(result, "%s: %s", names, caution->text);
}

// Of neighbours, within the strata's means; 0 for values that are sorted, and so no series.
static double serial_correlation(Arena *arena, const SampleTable *sample, const double *values) {
    const size_t n = sample->rows;
    double *x = arena_copy(arena, values, n, sizeof *x);
    sample_centre(sample, x);
    double products = 0;
    double squares = 0;
    size_t rises = 0;
    size_t falls = 0;
    for (size_t i = 0; i < n; i++) {
        squares += x[i] * x[i];
        if (i == 0 || sample_stratum(sample, i).first != sample_stratum(sample, i - 1).first)
            continue;
        products += x[i] * x[i - 1];
        rises += x[i] > x[i - 1];
        falls += x[i] < x[i - 1];
    }
    // A few sorted runs, as of groups that follow one another, are no series either.
    const size_t turns = rises < falls ? rises : falls;
    return 50 * turns > n && squares > 0 ? products / squares : 0;
}

static double stronger(double a, double b) {
    return fabs(b) > fabs(a) ? b : a;
}

// What matters is the dependence of the rows' influences; the columns stand in if those are
// unknown.
static double evident_dependence(Arena *arena, const Preparation *preparation, size_t s) {
    const BootstrapDesign *design = preparation->design;
    const SampleTable *sample = &design->samples->items[s];
    double in_columns = 0;
    for (size_t c = 0; c < sample->data->columns.count; c++) {
        const DataColumn *column = &sample->data->columns.items[c];
        if (may_be_read(design->job, design->model, column))
            in_columns = stronger(in_columns, serial_correlation(arena, sample, column->values));
    }
    if (!preparation->by_rows[s].left.count || in_columns == 0)
        return design->request->scheme <= SCHEME_ANTITHETIC ? in_columns : 0;
    double in_influences = 0;
    for (size_t k = 0; k < design->labels.count && k < MOST_EXAMINED; k++) {
        const double *influences = jackknife_influences(arena, &preparation->by_rows[s], k);
        if (influences)
            in_influences = stronger(in_influences, serial_correlation(arena, sample, influences));
    }
    return in_influences;
}

static double residual_dependence(Arena *arena, const Preparation *preparation, size_t s) {
    const BootstrapDesign *design = preparation->design;
    double found = 0;
    for (size_t i = 0; i < design->residuals.count; i++)
        if (design->residuals.items[i].sample == s)
            found = stronger(found, serial_correlation(arena, &design->samples->items[s],
                                                       design->residuals.items[i].values));
    return found;
}

static void warn_of_sample(Result *result, Arena *arena, const Preparation *preparation, size_t s) {
    const SampleTable *sample = &preparation->design->samples->items[s];
    const Scheme scheme = preparation->design->request->scheme;
    const char *name = sample->data->name;
    if (scheme_has_blocks(scheme)) {
        if (sample->rows < FEWEST_BLOCKS * preparation->block)
            result_warn(result,
                        "%s is only %zu blocks long, so standard errors are too small, and "
                        "intervals too narrow",
                        name, sample->rows / preparation->block);
        return;
    }
    if (scheme != SCHEME_PARAMETRIC && sample->rows < FEWEST_ROWS * sample->strata.count)
        result_warn(result,
                    "%s has fewer than %d rows%s, so standard errors are too small, and most "
                    "intervals too narrow",
                    name, FEWEST_ROWS, sample->groups ? " to a stratum" : "");
    const bool residuals = scheme == SCHEME_RESIDUALS;
    const double r = (residuals ? residual_dependence : evident_dependence)(arena, preparation, s);
    if (fabs(r) > fmax(0.1, 3.5 / sqrt((double)sample->rows)))
        result_warn(
            result,
            "neighbouring %s of %s are correlated (%.2f), but `scheme: %s` takes them to be "
            "independent; if they are a series, its errors are wrong, so use `scheme: "
            "circular`",
            residuals ? "residuals" : "rows", name, r, SCHEME_NAMES[scheme]);
}

void warn_of_bootstrap(Result *result, Arena *arena, const Preparation *preparation,
                       const Inference *inferences) {
    for (size_t s = 0; s < preparation->design->samples->count; s++)
        warn_of_sample(result, arena, preparation, s);
    for (size_t c = 0; c < COUNT_OF(CAUTIONS); c++)
        warn_of_statistics(result, arena, &CAUTIONS[c], preparation, inferences);
}
