// The search, on samples that are stored and can be sorted.
#include "engine/quantiles/search.h"
#include "tests/testing.h"

#include "engine/base/hash.h"
#include "kernels/scalar_math.h"

#include <float.h>
#include <stdlib.h>

typedef double Law(double u);

typedef struct {
    Arena arena;
    Search search;
    double *values; // sorted once the search is over
    unsigned full_passes;
} Trial;

static TailErrors crude_errors(const double *x, size_t count, double threshold, bool upper) {
    const double n = (double)count;
    double beyond = 0;
    double reached = 0;
    for (size_t i = 0; i < count; i++) {
        beyond += upper ? x[i] > threshold : x[i] < threshold;
        reached += upper ? x[i] >= threshold : x[i] <= threshold;
    }
    return (TailErrors){sqrt(beyond * (1 - beyond / n)) / n,
                        sqrt(reached * (1 - reached / n)) / n,
                        {.standard_error = 1},
                        {0.95, 1.96},
                        {0.95, 1.96},
                        false};
}

static void search_sample(void *context) {
    Trial *trial = context;
    Search *search = &trial->search;
    const Goal goal = search->goal;
    const Survey *survey = &search->survey;
    TailErrors *errors = NEW(&trial->arena, TailErrors, goal.level_count);
    void *histogram = NULL;
    search_start(&trial->arena, search, goal);
    do {
        histogram = arena_allocate(&trial->arena, 2, histogram_size(survey->bins));
        void *odd = (char *)histogram + histogram_size(survey->bins);
        const double mass = 1 / (double)survey->replications;
        for (size_t i = 0; i < survey->replications; i++)
            histogram_add(i % 2 ? odd : histogram, survey->bins, survey->charts, &trial->values[i],
                          &mass, 1);
        histogram_merge(histogram, odd, survey->bins);
        for (size_t l = 0; survey->thresholds && l < goal.level_count; l++)
            errors[l] = crude_errors(trial->values, goal.replications, survey->thresholds[l],
                                     tail_of(goal.levels[l]).upper);
        trial->full_passes += survey->replications == goal.replications;
    } while (search_advance(&trial->arena, search, histogram, errors));
}

static int increasing(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static const double LEVELS[] = {0.01, 0.25, 0.5, 0.9, 0.99};

static void run(Trial *trial, Law *law, size_t count) {
    *trial = (Trial){.values = calloc(count, sizeof(double))};
    trial->search.goal = (Goal){1, COUNT_OF(LEVELS), LEVELS, count, 1, .smooth = true};
    for (size_t i = 0; i < count; i++)
        trial->values[i] = law(((double)(hash_pair(count, i) >> 12) + 0.5) * 0x1p-52);
    Error error = {0};
    assert_true(arena_guard(&trial->arena, &error, search_sample, trial));
    qsort(trial->values, count, sizeof(double), increasing);
}

static void release(Trial *trial) {
    arena_free(&trial->arena);
    free(trial->values);
}

// clang-format off
static double pareto(double u) { return 1 / (1 - u); }
static double die(double u) { return floor(7 * u); }
static double atom_at_zero(double u) { return u < 0.3 ? u - 0.3 : u < 0.95 ? -0.0 : u - 0.95; }
static double all_scales(double u) { return copysign(scalar_exp(2800 * fabs(u - 0.5) - 720), u - 0.5); }
static double few_doubles(double u) { return 1e15 + 10 * u; }
static double widest(double u) { return DBL_MAX * (u - 0.5); }
static double subnormal(double u) { return 1e-320 * (u - 0.4); }
static double fixed(double u) { return 0 * u - 3; }
// clang-format on

static void small_samples_give_their_order_statistics(void **state) {
    (void)state;
    static Law *const laws[] = {scalar_inverse_normal, pareto, die,       atom_at_zero, all_scales,
                                few_doubles,           widest, subnormal, fixed};
    static const size_t counts[] = {1, 2, 100, 1001, 20000};
    for (size_t k = 0; k < COUNT_OF(laws) * COUNT_OF(counts); k++) {
        const size_t n = counts[k % COUNT_OF(counts)];
        Trial trial;
        run(&trial, laws[k / COUNT_OF(counts)], n);
        assert_in_range(trial.full_passes, 1, 8);
        for (size_t l = 0; l < COUNT_OF(LEVELS); l++) {
            const double rank = LEVELS[l] * (double)n;
            const size_t index = (size_t)ceil(rank - 1e-9) - 1;
            const Answers answers = search_answers(&trial.search, l);
            assert_near(answers.quantile.value, trial.values[index], 0);
            long double sum = 0;
            long double size = 0;
            for (size_t i = index; i < n; i++) {
                const long double share =
                    fminl(1, (long double)i + 1 - rank) / ((long double)n - rank);
                sum += share * trial.values[i];
                size += share * fabs(trial.values[i]);
            }
            assert_near(answers.shortfall.value, (double)sum, (double)(1e-11 * size) + 1e-319);
        }
        release(&trial);
    }
}

static void large_samples_take_few_passes(void **state) {
    (void)state;
    static Law *const laws[] = {scalar_inverse_normal, pareto, die, atom_at_zero};
    const size_t n = 400000;
    for (size_t k = 0; k < COUNT_OF(laws); k++) {
        Trial trial;
        run(&trial, laws[k], n);
        assert_in_range(trial.full_passes, 1, 2);
        for (size_t l = 0; l < COUNT_OF(LEVELS); l++) {
            const Answer answer = search_answers(&trial.search, l).quantile;
            const double rank = LEVELS[l] * (double)n - 1;
            const double error = sqrt(rank * (1 - LEVELS[l]));
            const double found[] = {answer.interval.low, answer.value, answer.interval.high};
            for (size_t i = 0; i < 3; i++) {
                const double wanted = rank + 1.96 * error * ((double)i - 1);
                assert_true(found[i] >= trial.values[(size_t)(wanted - error / 6)]);
                assert_true(found[i] <= trial.values[(size_t)(wanted + error / 6)]);
            }
        }
        release(&trial);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(small_samples_give_their_order_statistics),
                                       cmocka_unit_test(large_samples_take_few_passes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
