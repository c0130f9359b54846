#include "engine/job/job.h"
#include "tests/testing.h"

#include <stdio.h>
#include <stdlib.h>

#define BARE "model: x = 1\nestimate: x\n"

static Job *accepted(const char *text) {
    Error error;
    Job *job = job_read_text("job.yaml", text, &error);
    if (!job)
        fail_msg("%s", error.message);
    return job;
}

static void assert_refused(const char *text, const char *place, const char *advice) {
    Error error;
    if (job_read_text("job.yaml", text, &error))
        fail_msg("accepted: %s", text);
    assert_int_equal(error.status, STATUS_REFUSED);
    assert_contains(error.message, place);
    assert_contains(error.message, advice);
}

static void every_key_is_read(void **state) {
    (void)state;
    Job *job = accepted("params: {a: -1.5, v: &v [1, 2e3], m: [*v, [3, inf], [5, 6]]}\n"
                        "model: |\n  x = a\n  y = 2\nestimate: [x, \"v[1]\"]\n"
                        "derive: {r: x / y}\nreplications: 2^20\nseed: 9007199254740991\n"
                        "stop: {abs_error: 0.1, rel_error: 1e-3, time: 10m}\nconfidence: 0.99\n"
                        "sampling: {paths: bridge}\nmax_turns: 1_000\n");
    const Parameter *m = &job->params.items[2];
    assert_near(job->params.items[0].values[0], -1.5, 0);
    assert_true(m->shape.rank == 2 && m->shape.sizes[0] == 3 && m->shape.sizes[1] == 2);
    assert_memory_equal(m->values, ((double[]){1, 2000, 3, INFINITY, 5, 6}), 6 * sizeof(double));
    assert_string_equal(job->model.text, "x = a\ny = 2\n");
    assert_string_equal(job->estimate.items[1].text, "v[1]");
    assert_string_equal(job->derive.items[0].name.text, "r");
    assert_string_equal(job->derive.items[0].expression.text, "x / y");
    assert_int_equal(job->replications, 1048576);
    assert_int_equal(job->seed, MAX_COUNT - 1);
    assert_memory_equal(&job->stop, (&(StopRules){0.1, 1e-3, 600}), sizeof job->stop);
    assert_near(job->confidence, 0.99, 0);
    assert_int_equal(job->sampling.paths, PATHS_BRIDGE);
    assert_int_equal(job->max_turns, 1000);
    job_free(job);
}

static void absent_keys_have_defaults(void **state) {
    (void)state;
    Error error;
    Job *job = accepted("---\n" BARE "params:\n---\n");
    assert_near(job->confidence, 0.95, 0);
    assert_int_equal(job->seed, 0);
    assert_int_equal(job->max_turns, 10000000);
    assert_false(job_check_effort(job, &error));
    job_free(job);
    job = accepted(BARE "stop: {time: 1}");
    assert_int_equal(job->replications, MAX_COUNT);
    assert_true(job_check_effort(job, &error));
    job_free(job);
}

static void places_within_a_model_count_in_the_file(void **state) {
    (void)state;
    static const struct {
        const char *text;
        Position at; // of the Q
    } CASES[] = {
        {"# é\nmodel: |  # Q\n    a = 1 # é\n\n      b = Q\nestimate: a", {5, 11}},
        {"model: >-\n  a = 1;\n  b = Q\nestimate: a", {3, 7}},
        {"model: &m !!str a = Q\nestimate: a", {1, 21}},
        {"model: 'a = ''é'';\n   b = Q'\nestimate: a", {2, 8}},
        {"{\"model\": \"\\u00e9\\\"\\r\\n\\u0020\\\n  b = Q\", \"estimate\": \"a\"}", {2, 7}},
        {"model: |\r\n  a = 1\r\n  Q\r\nestimate: a", {3, 3}},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Job *job = accepted(CASES[i].text);
        const size_t offset = strcspn(job->model.text, "Q");
        const Position at = place_position(snippet_place(&job->model, offset));
        assert_int_equal(at.line, CASES[i].at.line);
        assert_int_equal(at.column, CASES[i].at.column);
        const Position end = place_position(snippet_place(&job->model, job->model.length));
        assert_int_equal(end.line, at.line);
        assert_int_equal(end.column, at.column + 1);
        job_free(job);
    }
}

static void mistakes_are_located_and_advised(void **state) {
    (void)state;
    static const char *const CASES[][3] = {
        {"", ":1:1:", "empty"},
        {"# nothing\n", ":1:1:", "empty"},
        {"x ~ normal()\ny = x\n", ":1:1:", "a mapping of keys"},
        {BARE "replicatons: 10", ":3:1:", "did you mean 'replications'"},
        {BARE "seed: 1\nseed: 2", ":4:1:", "repeated"},
        {BARE "params: {a: 1, a: 2}", ":3:16:", "repeated"},
        {BARE "time: 1", ":3:1:", "under 'stop'"},
        {BARE "stop: {abs_eror: 1}", ":3:8:", "'abs_error'"},
        {BARE "stop: {time: 1:30}", ":3:14:", "1h30m"},
        {BARE "stop: {abs_error: 0}", ":3:19:", "above 0"},
        {BARE "sampling: {paths: brige}", ":3:19:", "did you mean 'bridge'"},
        {BARE "confidence: 95", ":3:13:", "write 0.95"},
        {BARE "confidence: 95%", ":3:13:", "0.05"},
        {BARE "replications: 1,000", ":3:15:", "_ between thousands"},
        {BARE "replications: 0", ":3:15:", "from 1 to"},
        {BARE "replications:10\n", ":3:1:", "space after the colon"},
        {BARE "seed: 2^53", ":3:7:", "9007199254740991"},
        {BARE "seed:", ":3:6:", "not empty"},
        {BARE "params: {a:1}", ":3:10:", "space after the colon"},
        {BARE "params: {a: 1,000}", ":3:15:", "without commas"},
        {BARE "params: {a: [1,050]}", ":3:16:", "no comma"},
        {BARE "params: {a-b: 1}", ":3:10:", "not a valid name"},
        {BARE "params: {a: 1/252}", ":3:13:", "in the model"},
        {BARE "params: {a: .nan}", ":3:13:", "a number"},
        {BARE "params: {a: []}", ":3:13:", "empty list"},
        {BARE "params: {a: [[1, 2], [3]]}", ":3:22:", "rectangular"},
        {BARE "params: {a: [1, [2]]}", ":3:17:", "not a list"},
        {BARE "params: {a: &a [*a]}", ":3:17:", "alias"},
        {BARE "params:\n  - a: 1", ":4:3:", "dashes"},
        {BARE "params: {a: 1\n", ":3:9:", "Close the '{'"},
        {BARE "derive: {r: max(x, y)}", ":3:20:", "quote an expression"},
        {"```yaml\n" BARE "```", ":1:1:", "Markdown"},
        {"// a job\n" BARE, ":2:6:", "with #"},
        {BARE "---\n" BARE, ":3:1:", "one job"},
        {BARE "seed: \x01", ":3:7:", "invisible"},
        {"model: x = 1\nestimate: [Y[1]]", ":2:13:", "[\"Y[1]\"]"},
        {"model: x = 1\nestimate: x, y", ":2:11:", "[price, payoff]"},
        {"model: x = 1\nestimate: [x, x]", ":2:15:", "twice"},
        {"model: x = 1\n", ":1:1:", "'estimate' is missing"},
        {"estimate: x\n", ":1:1:", "'model' is missing"},
        {"model: |\n  x = 1\n  estimate: x\n", ":3:3:", "line 'estimate' up"},
        {"model: |\n\tx = 1\nestimate: x", ":2:1:", "tabs"},
        {"model: |\nx = 1\nestimate: x", ":2:1:", "indent every line"},
        {"model: | x = 1\nestimate: x", ":1:10:", "line after"},
        {"model:\n  x = 1\n  y = 2\nestimate: x", ":3:3:", "`model: |`"},
        {"model:\n  x = 1 # one\n  y = 2\nestimate: x", ":3:3:", "`model: |`"},
        {"model: >\n  x = 1; # one;\n  x += 2\nestimate: x", ":3:3:", "`model: |`"},
        {"model: \"x\\0\"\nestimate: x", ":1:8:", "NUL"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        assert_refused(CASES[i][0], CASES[i][1], CASES[i][2]);
}

static void nesting_and_aliases_are_limited(void **state) {
    (void)state;
    enum { SIZE = 1000000 };
    char *text = calloc(SIZE + 1, 1);
    assert_non_null(text);
    memset(text, '[', SIZE);
    assert_refused(text, ":1:33:", "nested deeper");
    int used = sprintf(text, "a0: &a0 [1, 1]\n");
    for (int i = 1; i < 60; i++)
        used += sprintf(text + used, "a%d: &a%d [*a%d, *a%d]\n", i, i, i - 1, i - 1);
    assert_refused(text, "job.yaml:", "aliases written out");
    free(text);
}

static void overrides_change_the_job_and_are_recorded(void **state) {
    (void)state;
    Error error;
    Job *job = accepted(BARE "params: {strike: 1, w: [1, 2]}");
    assert_true(job_set_parameter(job, "strike=-2.5", &error));
    assert_true(job_set_parameter(job, "w = [4,5,6]", &error));
    assert_true(job_set_replications(job, "1e3", &error));
    assert_true(job_set_seed(job, "7", &error));
    assert_false(job_set_parameter(job, "strke=1", &error));
    assert_contains(error.message, "did you mean 'strike'");
    assert_false(job_set_parameter(job, "strike", &error));
    assert_false(job_set_parameter(job, "strike=[1, x]", &error));
    assert_false(job_set_seed(job, "-1", &error));
    assert_near(job->params.items[0].values[0], -2.5, 0);
    assert_int_equal(job->params.items[0].shape.rank, 0);
    assert_int_equal(job->params.items[1].shape.sizes[0], 3);
    assert_true(job->replications == 1000 && job->seed == 7 && job->overrides.count == 4);
    assert_string_equal(job->overrides.items[2], "--replications 1e3");
    job_free(job);
}

static void a_mangled_job_is_refused_or_placed_within_its_file(void **state) {
    (void)state;
    static const char JOB[] = "params: {a: &v [[1, 2], [3, 4]], b: *v}\nmodel: |\n  x = a # é\n"
                              "estimate: ['x', \"y\\n\"]\nderive:\n  r: >\n   x /\n   y\n";
    static const char NOISE[] = " \t\n\r\"'\\[]{}:,&*!|>#-%?\x85\xC2";
    uint64_t random = 1;
    for (int trial = 0; trial < 20000; trial++) {
        char text[sizeof JOB];
        memcpy(text, JOB, sizeof JOB);
        for (int change = 0; change <= trial % 3; change++) {
            random = random * 6364136223846793005U + 1442695040888963407U;
            text[(random >> 32U) % (sizeof JOB - 1)] = NOISE[(random >> 52U) % sizeof NOISE];
        }
        Error error = {0};
        Job *job = job_read_text("job.yaml", text, &error);
        assert_true(job || error.status == STATUS_REFUSED);
        for (size_t i = 0; job && i <= job->model.length; i++)
            assert_true(job->model.offsets[i] <= job->source->length);
        job_free(job);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_key_is_read),
        cmocka_unit_test(absent_keys_have_defaults),
        cmocka_unit_test(places_within_a_model_count_in_the_file),
        cmocka_unit_test(mistakes_are_located_and_advised),
        cmocka_unit_test(nesting_and_aliases_are_limited),
        cmocka_unit_test(overrides_change_the_job_and_are_recorded),
        cmocka_unit_test(a_mangled_job_is_refused_or_placed_within_its_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
