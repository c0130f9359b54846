// The pilots of a density: one finds where the variable lies, and the others check the method.
#include "engine/density/density.h"
#include "engine/run/tuning.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLE_SIZE = 2 * BLOCK_SIZE, VETTING_UNITS = 32768 };

// So many standard errors, and so many replications besides, are no longer chance.
static const double CONTRADICTION = 6, STRAY_HITS = 15;

// Default bandwidths, in spreads. They do not shrink with the replications, so that a run can be
// extended, and are about half the best for a million replications of a normal law.
static const double KERNEL_WIDTH = 1.0 / 32, BIN_WIDTH = 1.0 / 32;

static const double QUARTILES_OF_NORMAL = 1.349;

static Job *bare_variant(Pilots *pilots, DensityStage stage, bool importance) {
    Job *variant = arena_copy(&pilots->arena, &pilots->job, 1, sizeof(Job));
    variant->density.stage = stage;
    variant->sampling = (Sampling){0};
    variant->sensitivities = (Sensitivities){0};
    variant->controls.count = variant->quantiles.of.count = 0;
    if (!importance)
        variant->importance = (Importance){0};
    return variant;
}

// Without its checks the estimate cannot be trusted, so the run ends with the pilot.
static Estimator *run_or_give_up(Pilots *pilots, Job *variant, uint64_t units) {
    Estimator *estimator = pilot_run(pilots, variant, PURPOSE_DENSITY, units);
    if (estimator)
        return estimator;
    Error *error = pilots->arena.error;
    *error = pilots->failure.error;
    if (error->status != STATUS_REFUSED)
        error_add(error, "This happened in the density's pilot run%s.",
                  variant->density.stage == STAGE_VETTING && variant->density.draws.count
                      ? ", which also tries a shift or scale of the named draws, and the edges of "
                        "their supports"
                      : "");
    arena_escape(&pilots->arena);
}

static void clear_sample(const Reducer *reducer, void *state) {
    memset(state, 0, reducer->size);
}

static size_t keep_block(const Reducer *reducer, void *state, const OutputBlock *block,
                         Error *error) {
    (void)reducer;
    (void)error;
    memcpy((double *)state + block->first, block->outputs, block->count * sizeof(double));
    return block->count;
}

static void join_samples(const Reducer *reducer, void *state, const void *later) {
    for (size_t i = 0; i < reducer->size / sizeof(double); i++)
        ((double *)state)[i] += ((const double *)later)[i];
}

static int compare_numbers(const void *left, const void *right) {
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

// The first pass shows that no replication fails and that none is NaN.
static const double *sorted_sample(Pilots *pilots) {
    static const Reducer KEEPER = {SAMPLE_SIZE * sizeof(double), clear_sample, keep_block,
                                   join_samples};
    run_or_give_up(pilots, bare_variant(pilots, STAGE_SAMPLING, false), SAMPLE_SIZE);
    const Simulator simulator =
        simulator_of_program(pilots->plan->program, pilots->plan->output_count, pilots->kernels);
    const void *kept = pilot_pass(pilots, &simulator, &KEEPER, PURPOSE_DENSITY, SAMPLE_SIZE);
    if (!kept)
        refuse(&pilots->arena, NOWHERE, "%s", pilots->failure.error.message);
    double *sample = arena_copy(&pilots->arena, kept, SAMPLE_SIZE, sizeof(double));
    qsort(sample, SAMPLE_SIZE, sizeof *sample, compare_numbers);
    return sample;
}

static double sample_quantile(const double *sample, double level) {
    return sample[(size_t)(level * (SAMPLE_SIZE - 1))];
}

// The standard deviation of a normal law with the same quartiles. Beside a large atom, it is that
// of the rest.
static double spread_of(Arena *arena, const double *sample) {
    double *distinct = NEW(arena, double, SAMPLE_SIZE);
    size_t count = 0;
    for (size_t i = 0; i < SAMPLE_SIZE; i++)
        if (i == 0 || sample[i] != sample[i - 1])
            distinct[count++] = sample[i];
    return (distinct[3 * count / 4] - distinct[count / 4]) / QUARTILES_OF_NORMAL;
}

static void choose_bandwidth(Pilots *pilots) {
    Density *density = &pilots->job.density;
    const double spread = spread_of(&pilots->arena, sorted_sample(pilots));
    if (!(spread > 0))
        refuse(&pilots->arena, density->place,
               "'%s' never varied in a pilot run, so give the 'bandwidth'", density->of.text);
    density->bandwidth = spread * (density->method == DENSITY_KERNEL ? KERNEL_WIDTH : BIN_WIDTH);
    pilots->tuned = true;
    PUSH(&pilots->arena, pilots->notes,
         arena_format(&pilots->arena, "A pilot chose the bandwidth %.6g.", density->bandwidth));
}

// Between quantiles, so that each is well filled, and within the grid, where the method must hold.
static void choose_windows(Pilots *pilots, const double *sample) {
    static const double LEVELS[] = {0.005, 0.1, 0.3, 0.5, 0.7, 0.9, 0.995};
    Density *density = &pilots->job.density;
    const double margin = fmax(density->spread - (density->to - density->from), 0) / 2;
    Stretch span = {density->from - margin, density->to + margin};
    if (density->method == DENSITY_GLR) // a term missed at infinity reaches a grid in a far tail
        span = (Stretch){fmin(span.low, sample_quantile(sample, 0.9)),
                         fmax(span.high, sample_quantile(sample, 0.1))};
    for (size_t i = 0; i + 1 < COUNT_OF(LEVELS); i++) {
        const Stretch window = {fmax(sample_quantile(sample, LEVELS[i]), span.low),
                                fmin(sample_quantile(sample, LEVELS[i + 1]), span.high)};
        const bool singular = density->scales && window.low <= 0 && window.high >= 0;
        if (window.low < window.high && !singular)
            PUSH(&pilots->arena, density->windows, window);
    }
}

// In ratio to the mean weight. Uneven weights leave fewer replications that count.
static double clear_gap(const Finding *gap, const Finding *weight) {
    const double unit = times_power_of_two(weight->value, weight->exponent - gap->exponent);
    const double unevenness = weight->standard_error / weight->value;
    const double stray = STRAY_HITS * (1.0 / VETTING_UNITS + unevenness * unevenness);
    const bool clear = fabs(gap->value) > CONTRADICTION * gap->standard_error + stray * unit;
    return clear && gap->doubt != DOUBT_DOMINATED ? gap->value / unit : 0;
}

static const char *cause_of_gap(const Plan *plan) {
    if (!plan->job->density.cdf.text)
        return "a condition of the method fails, as when the variable's derivative dies out with "
               "the draw's density; try `tail: upper` if that is at the variable's low end, or "
               "name another draw, or use another method";
    return plan->design.weighted
               ? "this is not its conditional cdf given the observations; hide only draws that no "
                 "observe or factor depends on, or use `method: kernel`"
               : "this is not its conditional cdf, or it jumps in x; hide enough draws to leave a "
                 "continuous one";
}

static void refuse_gaps(Pilots *pilots, const Estimator *estimator) {
    const Density *density = &pilots->job.density;
    const DensityPlan *plan = estimator->plan->density;
    const Finding *means = estimator->summary.means;
    const size_t scenarios = plan->first_gap - plan->first_weight;
    for (size_t k = 0; k < plan->gap_count; k++) {
        const double gap =
            clear_gap(&means[plan->first_gap + k], &means[plan->first_weight + k % scenarios]);
        const Stretch window = density->windows.items[k / scenarios];
        if (gap != 0)
            refuse(&pilots->arena,
                   snippet_place(density->cdf.text ? &density->cdf : density->draws.items, 0),
                   "in a pilot run, the estimate's integral from %.4g to %.4g is %.2g %s the share "
                   "of '%s' that fell there, so %s",
                   window.low, window.high, fabs(gap), gap > 0 ? "above" : "below",
                   density->of.text, cause_of_gap(estimator->plan));
    }
}

static void vet_method(Pilots *pilots) {
    Density *density = &pilots->job.density;
    const double *sample = sorted_sample(pilots);
    const double spread = spread_of(&pilots->arena, sample);
    density->spread = spread > 0 && spread < 1e100 ? spread : 1;
    choose_windows(pilots, sample);
    const Estimator *estimator =
        run_or_give_up(pilots, bare_variant(pilots, STAGE_VETTING, false), VETTING_UNITS);
    if (estimator->summary.means[estimator->plan->density->roughness].value > 0)
        PUSH(&pilots->arena, pilots->warnings,
             arena_format(&pilots->arena,
                          "density(%s): the estimator has infinite variance, since its score grows "
                          "too fast at the edge of a draw's support, so the errors and intervals "
                          "cannot be trusted; use 'scale' where that edge is 0, or other draws",
                          density->of.text));
    else
        refuse_gaps(pilots, estimator);
    if (density->draws.count && pilots->job.importance.place.source)
        run_or_give_up(pilots, bare_variant(pilots, STAGE_VETTING, true), SAMPLE_SIZE);
}

void tune_density(Pilots *pilots) {
    const Density *density = &pilots->job.density;
    if (density->cdf.text || density->draws.count)
        vet_method(pilots);
    else if (density->bandwidth == 0)
        choose_bandwidth(pilots);
}
