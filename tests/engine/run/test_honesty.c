// Whole jobs, from their text to their intervals and warnings.
#include "engine/run/run.h"
#include "tests/testing.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    Job *job;
    Plan *plan;
    Result *result;
    Error error;
} Trial;

static int set_up(void **state) {
    *state = calloc(1, sizeof(Trial));
    return *state == NULL;
}

static void clear(Trial *trial) {
    if (trial->result)
        result_free(trial->result);
    if (trial->plan)
        plan_free(trial->plan);
    if (trial->job)
        job_free(trial->job);
    *trial = (Trial){0};
}

static int tear_down(void **state) {
    clear(*state);
    free(*state);
    return 0;
}

static void rerun(Trial *trial, uint64_t seed) {
    if (trial->result)
        result_free(trial->result);
    trial->job->seed = seed;
    const RunOptions options = {.kernels = kernels_find("auto"), .threads = 1};
    trial->result = run_plan(trial->plan, &options, &trial->error);
}

static Trial *attempt(void **state, const char *model, const char *keys) {
    Trial *trial = *state;
    char text[1024];
    clear(trial);
    (void)snprintf(text, sizeof text, "model: |\n  %s\n%s\n", model, keys);
    trial->job = job_read_text("it's a job.yaml", text, &trial->error);
    trial->plan = trial->job ? plan_create(trial->job, &trial->error) : NULL;
    if (trial->plan)
        rerun(trial, 0);
    else
        fail_msg("%s", trial->error.message);
    return trial;
}

static Trial *run(void **state, const char *model, const char *keys) {
    Trial *trial = attempt(state, model, keys);
    if (!trial->result)
        fail_msg("%s", trial->error.message);
    return trial;
}

// Of the last estimate.
static double field(const Trial *trial, Field which) {
    return trial->result->estimates.items[trial->result->estimates.count - 1].fields[which][0];
}

static void assert_warns(const Trial *trial, const char *words) {
    for (size_t i = 0; i < trial->result->warnings.count; i++)
        if (strstr(trial->result->warnings.items[i], words))
            return;
    fail_msg("no warning says \"%s\"", words);
}

enum { SEEDS = 1000 };

static double coverage(Trial *trial, double truth) {
    int covered = 0;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        rerun(trial, seed);
        covered += field(trial, FIELD_LOW) <= truth && truth <= field(trial, FIELD_HIGH);
    }
    return (double)covered / SEEDS;
}

static void intervals_cover_at_their_rate(void **state) {
    const struct {
        const char *model, *keys;
        double truth, rate;
    } cases[] = {
        {"x ~ normal(3, 2)", "estimate: [x]\nreplications: 3", 3, 0.95},
        {"x ~ exponential(rate=2)", "estimate: [x]\nreplications: 2500\nconfidence: 0.8", 0.5, 0.8},
        {"u ~ uniform(); x = u < 0.3", "estimate: [x]\nreplications: 2000", 0.3, 0.95},
        {"z ~ normal(); x = 1e-300 * z", "estimate: [x]\nreplications: 100", 0, 0.95},
        {"a ~ exponential(rate=1); b = a^2",
         "estimate: [a, b]\nderive: {r: b / a}\nreplications: 4000", 2, 0.95},
        {"x ~ exponential(rate=1)", "estimate: [x]\nstop: {rel_error: 0.025}", 1, 0.95},
    };
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        const double rate = cases[c].rate;
        assert_near(coverage(run(state, cases[c].model, cases[c].keys), cases[c].truth), rate,
                    3.5 * sqrt(rate * (1 - rate) / SEEDS));
    }
}

static void rare_hits_are_covered_at_least_at_the_rate(void **state) {
    const char *keys = "estimate: [x]\nreplications: 1000";
    assert_true(coverage(run(state, "u ~ uniform(); x = u < 0.001", keys), 0.001) >= 0.95);
    assert_true(coverage(run(state, "u ~ uniform(); x = u < 0.996", keys), 0.996) >= 0.95);
}

static void no_hits_warn_and_never_stop_a_run(void **state) {
    const char *keys = "estimate: [x]\nstop: {abs_error: 0.1}\nreplications: 1e5";
    const Trial *trial = run(state, "z ~ normal(); x = z > 8", keys);
    assert_int_equal(trial->result->replications, 100000);
    assert_near(field(trial, FIELD_HIGH), 1 - pow(0.025, 1e-5), 1e-14);
    assert_warns(trial, "no hits");
    assert_warns(trial, "cap");

    trial = run(state, "z ~ normal(); x = max(z - 8, 0)", keys);
    assert_int_equal(trial->result->replications, 100000);
    assert_true(field(trial, FIELD_STDERR) == 0 && isnan(field(trial, FIELD_HIGH)));
    assert_warns(trial, "never varied");
}

static void a_constant_is_exact_and_lets_a_run_stop(void **state) {
    const Trial *trial = run(state, "u ~ uniform(); c = 0.1",
                             "estimate: [u, c]\nstop: {rel_error: 0.1}\nreplications: 1e6");
    assert_true(trial->result->replications < 10000 && trial->result->warnings.count == 0);
    assert_true(field(trial, FIELD_LOW) == 0.1 && field(trial, FIELD_HIGH) == 0.1);
}

static void one_replication_has_no_error(void **state) {
    const Trial *trial = run(state, "u ~ uniform()", "estimate: [u]\nreplications: 1");
    assert_true(field(trial, FIELD_VALUE) > 0 && isnan(field(trial, FIELD_STDERR)));
    assert_true(isnan(field(trial, FIELD_LOW)));
}

static int runs_that_warn(Trial *trial) {
    int warned = 0;
    for (uint64_t seed = 1; seed <= 100; seed++) {
        rerun(trial, seed);
        warned += trial->result->warnings.count > 0;
    }
    return warned;
}

static void heavy_tails_warn_and_light_ones_do_not(void **state) {
    const char *keys = "estimate: [x]\nreplications: 2e4";
    assert_true(runs_that_warn(run(state, "u ~ uniform(); x = u^-0.7", keys)) >= 95);
    assert_warns(*state, "dominate");
    assert_int_equal(runs_that_warn(run(state, "x ~ exponential(rate=1)", keys)), 0);
    assert_int_equal(runs_that_warn(run(state, "x ~ normal()", "estimate: [x]\nreplications: 20")),
                     0);
}

static void a_denominator_near_zero_gives_no_error_bar(void **state) {
    Trial *trial = run(state, "a ~ normal(1, 1); b ~ normal()",
                       "estimate: [a, b]\nderive: {r: a / b}\nreplications: 1000");
    assert_true(isnan(field(trial, FIELD_STDERR)));
    assert_warns(trial, "r: no error");
    assert_int_equal(runs_that_warn(trial), 100);
}

static void thousands_of_columns_give_one_warning(void **state) {
    const Trial *trial =
        run(state, "z[1:3000] ~ normal(); x = z > 9", "estimate: [x]\nreplications: 1100");
    assert_int_equal(trial->result->warnings.count, 1);
    assert_warns(trial, "x[1], x[2], x[3] and 2997 more");
}

static void every_estimate_must_meet_the_stop_rule(void **state) {
    const Trial *trial =
        run(state, "a ~ normal(); b ~ normal(0, 10)", "estimate: [a, b]\nstop: {abs_error: 0.05}");
    const double needed = pow(1.96 * 10 / 0.05, 2);
    assert_near((double)trial->result->replications / needed, 1.06, 0.08);
    assert_true(field(trial, FIELD_HIGH) - field(trial, FIELD_VALUE) <= 0.05);
}

static void the_history_holds_the_shorter_runs(void **state) {
    const Trial *trial = run(state, "x ~ normal()", "estimate: [x]\nreplications: 4096");
    const double value = field(trial, FIELD_VALUE);
    const double error = field(trial, FIELD_STDERR);
    assert_int_equal(trial->result->history.count, 3);
    trial = run(state, "x ~ normal()", "estimate: [x]\nreplications: 8193");
    const Milestone *history = trial->result->history.items;
    assert_int_equal(trial->result->history.count, 5);
    assert_true(history[2].replications == 4096 && history[4].replications == 8193);
    assert_true(history[2].values[0] == value && history[2].stderrs[0] == error);
}

static void a_failure_names_the_first_bad_replication(void **state) {
    const char *model = "z ~ normal(); y = log(z + 4)";
    Trial *trial = attempt(state, model, "estimate: [z, y]\nreplications: 1e12");
    const char *command = "buffon replay 'it'\\''s a job.yaml' ";
    assert_null(trial->result);
    assert_int_equal(trial->error.status, STATUS_FAILED);
    assert_contains(trial->error.message, "'y' is NaN");
    assert_contains(trial->error.message, command);

    const char *number = strstr(trial->error.message, command) + strlen(command);
    const unsigned long long first_bad = strtoull(number, NULL, 10);
    char keys[64];
    (void)snprintf(keys, sizeof keys, "estimate: [z, y]\nreplications: %llu", first_bad);
    assert_null(attempt(state, model, keys)->result);
    (void)snprintf(keys, sizeof keys, "estimate: [z, y]\nreplications: %llu", first_bad - 1);
    assert_non_null(attempt(state, model, keys)->result);

    trial = attempt(state, "u ~ uniform(); y = exp(720 * u)", "estimate: [y]\nreplications: 1e4");
    assert_contains(trial->error.message, "'y' is infinite");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(intervals_cover_at_their_rate),
        cmocka_unit_test(rare_hits_are_covered_at_least_at_the_rate),
        cmocka_unit_test(no_hits_warn_and_never_stop_a_run),
        cmocka_unit_test(a_constant_is_exact_and_lets_a_run_stop),
        cmocka_unit_test(one_replication_has_no_error),
        cmocka_unit_test(heavy_tails_warn_and_light_ones_do_not),
        cmocka_unit_test(a_denominator_near_zero_gives_no_error_bar),
        cmocka_unit_test(thousands_of_columns_give_one_warning),
        cmocka_unit_test(every_estimate_must_meet_the_stop_rule),
        cmocka_unit_test(the_history_holds_the_shorter_runs),
        cmocka_unit_test(a_failure_names_the_first_bad_replication),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
