#include "engine/bootstrap/jackknife.h"

#include "engine/bootstrap/evaluator.h"

#include <math.h>

enum { MOST_NUMBERS = 1 << 25 };

Omissions omissions_of(Arena *arena, const SampleTable *sample, size_t gap, const double *order) {
    const size_t count = divide_up(sample->rows, gap);
    size_t *starts = NEW(arena, size_t, count);
    for (size_t g = 0; g < count; g++)
        starts[g] = g + 1 < count ? g * gap : sample->rows - gap;
    return (Omissions){sample, order, gap, count, starts};
}

static Resampling *rows_as_given(Arena *arena, const Samples *samples) {
    Resampling *resamplings = NEW(arena, Resampling, samples->count);
    for (size_t s = 0; s < samples->count; s++)
        resamplings[s] = (Resampling){ROWS_AS_GIVEN, .sample = &samples->items[s]};
    return resamplings;
}

static void blame_omission(const void *context, uint64_t replication, Error *error) {
    const Omissions *omissions = context;
    const char *table = omissions->sample->data->name;
    if (omissions->gap == 1)
        error_add(error, "This happens in the jackknife, when row %zu of %s is left out.",
                  omissions->starts[replication] + 1, table);
    else
        error_add(error, "This happens in the jackknife, when %zu rows of %s are left out.",
                  omissions->gap, table);
    error_add(error,
              "Take the number of rows from len(%s.column), or ask for what needs no "
              "jackknife, such as `intervals: [percentile]`.",
              table);
}

Jackknife jackknife_run(const Workforce *workforce, const BootstrapDesign *design, size_t sample,
                        Omissions omissions) {
    Arena *arena = workforce->arena;
    const size_t rows = omissions.sample->rows - omissions.gap;
    if (omissions.count * design_outputs(design) > MOST_NUMBERS)
        refuse(arena, design->job->procedure_place,
               "the jackknife would hold %zu numbers for each of %zu rows, and its limit is "
               "33,554,432 in all; estimate fewer numbers at a time",
               design_outputs(design), omissions.count);
    Resampling *resamplings = rows_as_given(arena, design->samples);
    resamplings[sample] =
        (Resampling){ROWS_LESS_ONE_GROUP, .sample = omissions.sample, .order = omissions.order,
                     .gap = omissions.gap, .gap_starts = omissions.starts};
    const Evaluator evaluator = {design_shortened(arena, design, sample, rows),
                                 design_outputs(design), resamplings};
    const Replications replications = {simulator_of_evaluator(&evaluator, workforce->kernels),
                                       .count = omissions.count, .rows = rows,
                                       .blame = blame_omission, .context = &omissions};
    return (Jackknife){omissions, evaluator.program, keep_outputs(workforce, &replications)};
}

static void blame_data(const void *context, uint64_t replication, Error *error) {
    (void)context;
    (void)replication;
    error_add(error, "This happens on the data themselves, before any resampling.");
}

const double *outputs_on_data(const Workforce *workforce, const BootstrapDesign *design) {
    const Evaluator evaluator = {design->plain, design_outputs(design),
                                 rows_as_given(workforce->arena, design->samples)};
    const Replications once = {simulator_of_evaluator(&evaluator, workforce->kernels), .count = 1,
                               .rows = 1, .blame = blame_data};
    return keep_outputs(workforce, &once).values;
}

// Runs count as rows, so that a stratum's size is a number of runs.
static SampleTable sample_of_runs(Arena *arena, const Omissions *omissions) {
    if (omissions->count == omissions->sample->rows)
        return *omissions->sample;
    return sample_unstratified(arena, omissions->sample, omissions->count);
}

// The rows of the stratum in which the run lies.
static double rows_around(const Omissions *omissions, const SampleTable *runs, size_t run) {
    return (double)(runs->groups ? sample_stratum(runs, run).size : omissions->sample->rows);
}

double *jackknife_influences(Arena *arena, const Jackknife *jackknife, size_t statistic) {
    const Omissions *omissions = &jackknife->omissions;
    const SampleTable runs = sample_of_runs(arena, omissions);
    double *influences = arena_copy(arena, kept_output(jackknife->left, statistic),
                                    omissions->count, sizeof *influences);
    for (size_t g = 0; g < omissions->count; g++) {
        if (sample_stratum(&runs, g).size == 1)
            influences[g] = 0;
        if (!isfinite(influences[g]))
            return NULL;
    }
    sample_centre(&runs, influences);
    for (size_t g = 0; g < omissions->count; g++)
        influences[g] *= (double)omissions->gap / rows_around(omissions, &runs, g) - 1;
    return influences;
}

// Of the influences over `scale`, which keeps their cubes within range.
typedef struct {
    double scale, squares, cubes, variance, bias, runs;
} InfluenceSums;

static void add_sample(Arena *arena, InfluenceSums *sums, const Jackknife *jackknife,
                       const double *influences, const double *left, double value) {
    const Omissions *omissions = &jackknife->omissions;
    const SampleTable runs = sample_of_runs(arena, omissions);
    const double gap = (double)omissions->gap;
    for (size_t g = 0; g < omissions->count; g++) {
        const double n = rows_around(omissions, &runs, g);
        const double count = (double)sample_stratum(&runs, g).size;
        const double u = sums->scale > 0 ? influences[g] / sums->scale : 0;
        if (count == 1)
            continue;
        sums->squares += u * u;
        sums->cubes += u * u * u;
        sums->variance += u * u * n / (n - gap) * n / (count * gap);
        sums->bias += (left[g] - value) * (n - gap) / (count * gap);
        sums->runs += (count - 1) / count;
    }
}

JackknifeSummary jackknife_summary(Arena *arena, const Jackknife *jackknives, size_t count,
                                   size_t statistic, double value) {
    InfluenceSums sums = {0};
    const double **influences = NEW(arena, const double *, count);
    for (size_t s = 0; s < count; s++) {
        influences[s] = jackknife_influences(arena, &jackknives[s], statistic);
        if (!influences[s])
            return (JackknifeSummary){NAN, NAN, NAN, NAN, NAN};
        for (size_t g = 0; g < jackknives[s].omissions.count; g++)
            sums.scale = fmax(sums.scale, fabs(influences[s][g]));
    }
    for (size_t s = 0; s < count; s++)
        add_sample(arena, &sums, &jackknives[s], influences[s],
                   kept_output(jackknives[s].left, statistic), value);
    const bool varies = sums.squares > 0;
    return (JackknifeSummary){.standard_error = sums.scale * sqrt(sums.variance),
                              .bias = sums.bias,
                              .acceleration =
                                  varies ? sums.cubes / (6 * sums.squares * sqrt(sums.squares)) : 0,
                              .greatest_share = varies ? 1 / sums.squares : 0,
                              .freedom = sums.runs};
}
