// The means, errors and coverage of quantiles and shortfalls over many seeds, under each design.
#include "engine/run/run.h"
#include "tests/testing.h"

#include <stdio.h>
#include <stdlib.h>

enum { SEEDS = 120 };

typedef struct {
    const char *model, *keys;
    double level, quantile, shortfall;
    bool irregular; // the quantile's error is far from normal: it is an atom, or all but exact
} Case;

#define SUM "Y ~ normal(0, 1); Z ~ normal(0, 1); X = 0.8 * Y + 0.6 * Z"
#define AT_95 0.95, 1.6448536269514722, 2.0627128075074275
#define AT_5 0.05, -1.6448536269514722, 0.10856383197407513
#define AT_50 0.5, 0, 0.7978845608028654

static const Case CASES[] = {
    {SUM, "", AT_95, false},
    {SUM, "", AT_5, false},
    {SUM, "sampling: {antithetic: true}", AT_95, false},
    {SUM, "sampling: {antithetic: true}", AT_50, true},
    {SUM, "sampling: {points: sobol}", AT_95, false},
    {SUM, "sampling: {points: latin, randomizations: 10}", AT_95, false},
    {SUM, "sampling: {split: {reuse: [Y], copies: 4}}", AT_95, false},
    {SUM, "sampling: {stratify: {draw: Y, strata: 16}}", AT_5, false},
    {SUM, "sampling: {stratify: {draw: Y, strata: 8, allocation: post}}", AT_95, false},
    {"X ~ normal(0, 1)", "sampling: {stratify: {draw: X, strata: 20}}", AT_95, true},
    {"X ~ normal(0, 1)", "sampling: {points: sobol}", AT_95, true},
    {SUM, "importance: {Y: {tilt: 3.8}, Z: {tilt: 2.85}}", 1 - 1e-6, 4.753424308817089,
     4.948332716698683, false},
    {SUM, "importance: {Y: {tilt: 1.3}}\nsampling: {antithetic: true, points: sobol}", AT_95,
     false},
    {"W ~ normal(0, 2); observe 0 ~ normal(W, 2 / sqrt(3)); X = W", "", AT_95, false},
    {"W ~ normal(0, 2); observe 0 ~ normal(W, 2 / sqrt(3)); X = W", "sampling: {points: latin}",
     AT_5, true},
    // P(X > k) = 2^-(k + 1), so that the level lies just short of the atom at 4's end.
    {"E ~ exponential(rate = log(2)); X = floor(E)", "", 0.967, 4, 4 + 0.0625 / 0.033, true},
};

typedef struct {
    double runs, covered, errors, squares, variances;
} Tally;

static void count(Tally *tally, const Estimate *estimate, double truth) {
    double *const *fields = estimate->fields;
    const double error = *fields[FIELD_VALUE] - truth;
    if (isnan(*fields[FIELD_HIGH]))
        return;
    tally->runs++;
    tally->covered += *fields[FIELD_LOW] <= truth && truth <= *fields[FIELD_HIGH];
    tally->errors += error;
    tally->squares += error * error;
    tally->variances += *fields[FIELD_STDERR] * *fields[FIELD_STDERR];
}

static void judge(const Tally *tally, bool irregular, const char *what, const char *job) {
    const double coverage = tally->covered / tally->runs;
    const double bias = tally->errors / sqrt(tally->runs * tally->squares);
    const double ratio = sqrt(tally->squares / tally->variances);
    assert_true(tally->runs >= 0.95 * SEEDS);
    if (coverage < 0.87 || !(irregular || (fabs(bias) < 0.35 && fabs(ratio - 1) < 0.25)))
        fail_msg("%s: coverage %g, bias %g errors, true over reported error %g, in\n%s", what,
                 coverage, bias, ratio, job);
}

static void check(const Case *c) {
    char text[1024];
    (void)snprintf(text, sizeof text,
                   "model: |\n  %s\nquantiles: {of: X, levels: %.17g}\nreplications: 8192\n%s\n",
                   c->model, c->level, c->keys);
    Error error = {0};
    Job *job = job_read_text("job.yaml", text, &error);
    Plan *plan = job ? plan_create(job, &error) : NULL;
    Tally tallies[2] = {0};
    for (uint64_t seed = 0; plan && seed < SEEDS; seed++) {
        job->seed = seed;
        Result *result =
            run_plan(plan, &(RunOptions){.kernels = kernels_find("auto"), .threads = 1}, &error);
        if (!result)
            break;
        const Estimate *last = &result->estimates.items[result->estimates.count - 1];
        count(&tallies[0], last - 1, c->quantile);
        count(&tallies[1], last, c->shortfall);
        result_free(result);
    }
    plan_free(plan);
    job_free(job);
    assert_string_equal(error.message, "");
    judge(&tallies[0], c->irregular, "quantile", text);
    judge(&tallies[1], false, "shortfall", text);
}

static void intervals_cover_under_every_design(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        check(&CASES[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(intervals_cover_under_every_design)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
