#include "engine/bootstrap/preparation.h"

#include "engine/bootstrap/block_length.h"
#include "engine/bootstrap/centre.h"
#include "engine/bootstrap/population.h"

#include <math.h>

// A longer series has its blocks chosen on its first rows.
enum { CHOOSING_ROWS = 16384, CHOOSING_STATISTICS = 16 };

// The most runs that the jackknife within each resample leaves out.
enum { INNER_RUNS = 128 };

typedef struct {
    const Workforce *workforce;
    Arena *arena;
    const BootstrapDesign *design;
    const BootstrapRequest *request;
    const Samples *samples;
    size_t statistics;
    Preparation *found;
    Jackknife *by_rows; // by sample; each is empty until it is needed
} Preparer;

static const Jackknife *jackknife_by_rows(const Preparer *p, size_t s) {
    if (!p->by_rows[s].left.count)
        p->by_rows[s] = jackknife_run(p->workforce, p->design, s,
                                      omissions_of(p->arena, &p->samples->items[s], 1, NULL));
    return &p->by_rows[s];
}

static double *needed_influences(const Preparer *p, const Jackknife *jackknife, size_t statistic,
                                 const char *purpose) {
    double *influences = jackknife_influences(p->arena, jackknife, statistic);
    if (!influences)
        refuse(p->arena, p->design->job->procedure_place,
               "'%.200s' is not finite when some row is left out, so the rows' influences, which "
               "%s needs, are unknown",
               p->design->labels.items[statistic], purpose);
    return influences;
}

static void find_values(const Preparer *p) {
    const double *values = p->found->values = outputs_on_data(p->workforce, p->design);
    for (size_t k = 0; k < design_outputs(p->design); k++) {
        if (isfinite(values[k]))
            continue;
        Error error;
        error_set(&error, STATUS_FAILED, NOWHERE, "%s'%.200s' is %s on the data themselves",
                  k < p->statistics ? "" : "the standard error of ",
                  p->design->labels.items[k % p->statistics],
                  isnan(values[k]) ? "NaN" : "infinite");
        workforce_abandon(p->workforce, &error);
    }
}

// The longest that any statistic wants.
static double best_block(const Preparer *p, size_t s) {
    const SampleTable *sample = &p->samples->items[s];
    const size_t rows = sample->rows < CHOOSING_ROWS ? sample->rows : CHOOSING_ROWS;
    const SampleTable start = sample_unstratified(p->arena, sample, rows);
    const Jackknife jackknife =
        rows == sample->rows
            ? *jackknife_by_rows(p, s)
            : jackknife_run(p->workforce, p->design, s, omissions_of(p->arena, &start, 1, NULL));
    const bool subsamples = p->request->block_rule == BLOCK_BY_SUBSAMPLING;
    double length = 0;
    for (size_t k = 0; k < p->statistics; k += divide_up(p->statistics, CHOOSING_STATISTICS)) {
        const double *series = needed_influences(p, &jackknife, k, "the choice of a block");
        length = fmax(length, (subsamples ? block_by_subsampling
                                          : block_by_jackknife)(p->arena, series, rows));
    }
    // The variance of these two schemes' estimates is half as large again.
    const Scheme scheme = p->request->scheme;
    const double factor = scheme == SCHEME_NONMOVING || scheme == SCHEME_STATIONARY ? 2.0 / 3 : 1;
    return length * cube_root(factor * (double)sample->rows / (double)rows);
}

static size_t choose_block(const Preparer *p) {
    if (!scheme_has_blocks(p->request->scheme))
        return 1;
    if (p->request->block_rule == BLOCK_GIVEN)
        return p->request->block;
    double length = 0;
    double most = INFINITY;
    for (size_t s = 0; s < p->samples->count; s++) {
        length = fmax(length, best_block(p, s));
        most = fmin(most, (double)p->samples->items[s].rows / 4);
    }
    return (size_t)fmax(fmin(length + 0.5, most), 1);
}

static Resampling *choose_resamplings(const Preparer *p) {
    Resampling *resamplings = NEW(p->arena, Resampling, p->samples->count);
    for (size_t s = 0; s < p->samples->count; s++) {
        const SampleTable *sample = &p->samples->items[s];
        resamplings[s] =
            resampling_of(p->arena, sample, p->request->scheme, p->found->block, p->design->job);
        if (p->request->scheme == SCHEME_ANTITHETIC)
            resamplings[s].order = sample_ordered(
                p->arena, sample, needed_influences(p, jackknife_by_rows(p, s), 0, "pairing"));
    }
    return resamplings;
}

static void shift_centres(const Preparer *p, const Resampling *blocks, size_t s, double *centres) {
    const Omissions ends = omissions_at_ends(p->arena, blocks);
    const Jackknife jackknife = ends.count && !p->by_rows[s].left.count
                                    ? jackknife_run(p->workforce, p->design, s, ends)
                                    : *jackknife_by_rows(p, s);
    for (size_t k = 0; k < p->statistics; k++) {
        needed_influences(p, &jackknife, k, "centring these blocks");
        centres[k] += centre_shift(blocks, &jackknife, k, p->found->values[k]);
    }
}

static const double *find_centres(const Preparer *p, const Resampling *resamplings) {
    double *centres = arena_copy(p->arena, p->found->values, p->statistics, sizeof *centres);
    const Scheme scheme = p->request->scheme;
    for (size_t s = 0; s < p->samples->count; s++)
        if (scheme == SCHEME_MOVING ||
            (scheme == SCHEME_NONMOVING && p->samples->items[s].rows % p->found->block))
            shift_centres(p, &resamplings[s], s, centres);
    return centres;
}

// The shortest that is a whole number of blocks, and leaves at most so many runs.
static size_t gap_for(const Preparer *p, size_t s, size_t most_runs) {
    return p->found->block *
           divide_up(divide_up(p->samples->items[s].rows, p->found->block), most_runs);
}

static Jackknife jackknife_to_report(const Preparer *p, size_t s) {
    const SampleTable *sample = &p->samples->items[s];
    const bool serial = scheme_has_blocks(p->request->scheme);
    const size_t gap =
        serial ? gap_for(p, s, JACKKNIFE_GROUPS) : design_jackknife_gap(p->design, sample);
    if (gap == 1)
        return *jackknife_by_rows(p, s);
    const SampleTable whole = sample_unstratified(p->arena, sample, sample->rows);
    const double *order = serial ? NULL : sample_shuffled(p->arena, &whole, p->design->job->seed);
    return jackknife_run(p->workforce, p->design, s, omissions_of(p->arena, sample, gap, order));
}

static void summarise_jackknife(const Preparer *p) {
    Jackknife *reported = NEW(p->arena, Jackknife, p->samples->count);
    JackknifeSummary *summaries = NEW(p->arena, JackknifeSummary, p->statistics);
    for (size_t s = 0; s < p->samples->count; s++)
        reported[s] = jackknife_to_report(p, s);
    for (size_t k = 0; k < p->statistics; k++)
        summaries[k] =
            jackknife_summary(p->arena, reported, p->samples->count, k, p->found->values[k]);
    p->found->reported = reported;
    p->found->summaries = summaries;
}

// Puts the data in an order like a resample's: random, but with each stratum where it was.
static const double *order_like_a_resample(const Preparer *p, const SampleTable *sample) {
    const double *shuffled = sample_shuffled(p->arena, sample, p->design->job->seed);
    double *order = NEW(p->arena, double, sample->rows);
    for (size_t row = 0; row < sample->rows; row++)
        order[row] = shuffled[sample_seat(sample, row)];
    return order;
}

// The data and the resamples must get their standard errors in the very same way.
static void studentize_by_jackknife(const Preparer *p, Resamples *main) {
    Arena *arena = p->arena;
    const size_t count = p->samples->count;
    Omissions *omissions = NEW(arena, Omissions, count);
    Evaluator *inner = NEW(arena, Evaluator, count);
    Jackknife *on_data = NEW(arena, Jackknife, count);
    for (size_t s = 0; s < count; s++) {
        const SampleTable *sample = &p->samples->items[s];
        const SampleTable whole = sample_unstratified(arena, sample, sample->rows);
        const size_t gap = gap_for(p, s, INNER_RUNS);
        const bool in_order = gap == 1 || scheme_has_blocks(p->request->scheme);
        omissions[s] = omissions_of(arena, arena_copy(arena, &whole, 1, sizeof whole), gap,
                                    in_order ? NULL : order_like_a_resample(p, sample));
        on_data[s] = jackknife_run(p->workforce, p->design, s, omissions[s]);
        Resampling *gapped = arena_copy(arena, main->evaluator.resamplings, count, sizeof *gapped);
        gapped[s].gap = gap;
        inner[s] = (Evaluator){on_data[s].program, p->statistics, gapped};
    }
    double *errors = NEW(arena, double, p->statistics);
    for (size_t k = 0; k < p->statistics; k++)
        errors[k] = jackknife_summary(arena, on_data, count, k, 0).standard_error;
    p->found->own_errors = errors;
    main->omissions = omissions;
    main->inner = inner;
}

static const double *const *all_influences(const Preparer *p) {
    const size_t count = p->samples->count;
    const double **influences = NEW(p->arena, const double *, (p->statistics * count));
    for (size_t i = 0; i < p->statistics * count; i++)
        influences[i] =
            needed_influences(p, jackknife_by_rows(p, i % count), i / count, "the improved bias");
    return influences;
}

// A test wants no pairs or balance, and blocks that weigh all rows alike.
static Resamples resamples_under_null(const Preparer *p) {
    const Scheme given = p->request->scheme;
    const Scheme scheme = !scheme_has_blocks(given)    ? SCHEME_CASES
                          : given == SCHEME_STATIONARY ? given
                                                       : SCHEME_CIRCULAR;
    Resampling *resamplings = NEW(p->arena, Resampling, p->samples->count);
    for (size_t s = 0; s < p->samples->count; s++) {
        resamplings[s] =
            resampling_of(p->arena, &p->samples->items[s], scheme, p->found->block, p->design->job);
        if (p->request->test.null.pooled) {
            resamplings[s].pool = pooled_rows(p->samples);
            resamplings[s].order = NULL;
        }
    }
    return (Resamples){
        p->design, {p->design->null, design_outputs(p->design), resamplings}, .under_null = true};
}

static void prepare_main(const Preparer *p) {
    Preparation *found = p->found;
    const Resampling *resamplings = choose_resamplings(p);
    found->main = (Resamples){p->design,
                              {p->design->main, design_outputs(p->design), resamplings},
                              .studentized = design_has_interval(p->design, INTERVAL_STUDENTIZED),
                              .paired = p->request->scheme == SCHEME_ANTITHETIC};
    if (p->request->improved_bias)
        found->main.influences = all_influences(p);
    found->main.centres = found->centres = find_centres(p, resamplings);
    if (p->request->stderrs.count)
        found->own_errors = found->values + p->statistics;
    else if (found->main.studentized)
        studentize_by_jackknife(p, &found->main);
}

const Preparation *prepare_resamples(const Workforce *workforce, const BootstrapDesign *design) {
    Arena *arena = workforce->arena;
    Preparation *found = NEW(arena, Preparation, 1);
    const Preparer p = {.workforce = workforce,
                        .arena = arena,
                        .design = design,
                        .request = design->request,
                        .samples = design->samples,
                        .statistics = design->labels.count,
                        .found = found,
                        .by_rows = NEW(arena, Jackknife, design->samples->count)};
    found->design = design;
    found->by_rows = p.by_rows;
    find_values(&p);
    found->block = choose_block(&p);
    prepare_main(&p);
    if (design->request->jackknife || design_has_interval(design, INTERVAL_BCA))
        summarise_jackknife(&p);
    if (design->null)
        found->null = resamples_under_null(&p);
    return found;
}
