// Every method, alone and with every other: over many seeds its estimates must centre on the truth
// and its intervals cover it at their rate, or else the job must be refused.
#include "engine/run/run.h"
#include "tests/testing.h"

#include <stdio.h>

enum { SEEDS = 150, TEXT_SIZE = 1024 };

// Two methods of one kind are two values of one key.
typedef enum { FREE, STRATA, POINTS, PATHS } Kind;

typedef struct {
    const char *name;
    Kind kind;
    const char *sampling, *keys, *statement;
} Method;

static const Method METHODS[] = {
    {"antithetic", .sampling = "antithetic: true,"},
    {"controls", .keys = "controls: {X: 0, c: a}\n"},
    {"proportional", STRATA, .sampling = "stratify: {draw: W, strata: 6},"},
    {"optimal", STRATA, .sampling = "stratify: {draw: X, edges: [-1, 1], allocation: optimal},"},
    {"post", STRATA, .sampling = "stratify: {draw: X, strata: 5, allocation: post},"},
    {"latin", POINTS, .sampling = "points: latin, randomizations: 16,"},
    {"sobol", POINTS, .sampling = "points: sobol, randomizations: 16,"},
    {"split", .sampling = "split: {reuse: [X], copies: 2},"},
    {"sweep", .keys = "sweep: {a: [0.5, 1]}\n"},
    {"importance", .keys = "importance: {X: 'normal(0.2, 1.1)', W: {tilt: 0.2}}\n"},
    {"observe", .statement = "observe 1 ~ normal(X, 2)"},
    {"bridge", PATHS, .sampling = "paths: bridge,"},
    {"pca", PATHS, .sampling = "paths: pca,"},
};

static const char JOB[] = "params: {a: 1}\n"
                          "model: |\n"
                          "  X ~ normal()\n"
                          "  W ~ brownian(grid(1, 3))\n"
                          "  c = a * last(W)^2\n"
                          "  y = a * (X > 0.3) + cos(X) + max(W[1] + W[3], 0) * a\n"
                          "  %s%s\n"
                          "estimate: [y]\n"
                          "replications: 2048\n"
                          "sampling: {%s %s}\n"
                          "%s%s";

static const char *or_nothing(const char *text) {
    return text ? text : "";
}

static bool includes(const Method *pair[2], const char *name) {
    return strcmp(pair[0]->name, name) == 0 || strcmp(pair[1]->name, name) == 0;
}

// Under a sweep this is the difference between a = 1 and a = 0.5.
static double truth_of(const Method *pair[2]) {
    const bool observed = includes(pair, "observe");
    const double mean = observed ? 0.2 : 0;
    const double variance = observed ? 0.8 : 1;
    const double scaled = erfc((0.3 - mean) / sqrt(2 * variance)) / 2 + sqrt(1 / acos(-1));
    return includes(pair, "sweep") ? scaled / 2 : scaled + cos(mean) * exp(-variance / 2);
}

static const char *reason_to_refuse(const Method *pair[2]) {
    if (pair[0]->kind == STRATA && pair[1]->kind == POINTS)
        return "stratified already";
    return includes(pair, "controls") && includes(pair, "observe") ? "self-normalised" : NULL;
}

typedef struct {
    double runs, covered, warned;
    double errors, squares, variances; // sums of the actual errors, and of the claimed variances
} Tally;

static void add_run(Tally *tally, const Result *result, bool swept, double truth) {
    double *const *fields = result->estimates.items[swept].fields;
    const double error = fields[FIELD_VALUE][swept] - truth;
    tally->runs++;
    tally->covered += fields[FIELD_LOW][swept] <= truth && truth <= fields[FIELD_HIGH][swept];
    tally->warned += result->warnings.count > 0;
    tally->errors += error;
    tally->squares += error * error;
    tally->variances += fields[FIELD_STDERR][swept] * fields[FIELD_STDERR][swept];
}

// There are some eighty pairs, so each bound lies over four standard deviations out.
static void judge(const Tally *tally, const char *text) {
    const double bias = tally->errors / sqrt(tally->squares);
    const double ratio = tally->squares / tally->variances;
    if (!(fabs(bias) < 4.5 && ratio > 0.58 && ratio < 1.56 && tally->covered > 0.865 * SEEDS &&
          tally->warned < 0.04 * SEEDS))
        fail_msg("bias %g sd, variance %g of that claimed, %g covered, %g warned, in\n%s", bias,
                 ratio, tally->covered, tally->warned, text);
}

static void try_pair(const Method *pair[2], Tally *all) {
    static uint64_t seed;
    char text[TEXT_SIZE];
    (void)snprintf(text, sizeof text, JOB, or_nothing(pair[0]->statement),
                   or_nothing(pair[1]->statement), or_nothing(pair[0]->sampling),
                   or_nothing(pair[1]->sampling), or_nothing(pair[0]->keys),
                   or_nothing(pair[1]->keys));
    Error error = {0};
    Job *job = job_read_text("pair.yaml", text, &error);
    Plan *plan = job ? plan_create(job, &error) : NULL;
    const char *reason = reason_to_refuse(pair);
    if (reason ? plan || !strstr(error.message, reason) : !plan)
        fail_msg("%s\n%s", text, plan ? "was not refused" : error.message);
    const RunOptions options = {.kernels = kernels_find("auto"), .threads = 1};
    Tally tally = {0};
    for (int run = 0; plan && run < SEEDS; run++) {
        job->seed = ++seed;
        Result *result = run_plan(plan, &options, &error);
        assert_non_null(result);
        add_run(&tally, result, includes(pair, "sweep"), truth_of(pair));
        result_free(result);
    }
    if (plan)
        judge(&tally, text);
    all->runs += tally.runs;
    all->covered += tally.covered;
    plan_free(plan);
    job_free(job);
}

static void every_pair_covers_or_is_refused(void **state) {
    (void)state;
    static const Method NONE = {.name = ""};
    Tally all = {0};
    for (size_t i = 0; i < COUNT_OF(METHODS); i++) {
        try_pair((const Method *[]){&METHODS[i], &NONE}, &all);
        for (size_t j = i + 1; j < COUNT_OF(METHODS); j++)
            if (METHODS[i].kind == FREE || METHODS[i].kind != METHODS[j].kind)
                try_pair((const Method *[]){&METHODS[i], &METHODS[j]}, &all);
    }
    print_message("%.0f of %.0f intervals covered\n", all.covered, all.runs);
    assert_true(fabs(all.covered / all.runs - 0.95) < 0.008);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_pair_covers_or_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
