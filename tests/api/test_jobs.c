#include "tests/api/jobs.h"

#include <fenv.h>
#include <pthread.h>

static const char SCALED[] = "params: {sd: 1, m: [[1, 2], [3, 4]]}\n"
                             "model: X ~ normal(0, sd); square = X^2; row = m[2]\n"
                             "estimate: [square, row]\nreplications: 200000\n";

static void parameters_change_the_estimates(void **state) {
    (void)state;
    buffon_job *job = job_of(SCALED);
    assert_ok(job, buffon_set_parameter(job, "sd", 5));
    assert_ok(job, buffon_set_parameter(job, "sd", 3));
    assert_ok(job, buffon_set_array(job, "m", (double[]){0, 0, 0.1, -1e300}, 4));
    assert_ok(job, buffon_run(job));
    const double error = 9 * sqrt(2 / 200000.0);
    assert_near(value_of(job, "square"), 9, 4 * error);
    assert_near(error_of(job, "square"), error, error / 20);
    assert_int_equal(buffon_replications(job), 200000);
    assert_string_equal(buffon_estimate_name(job, 1), "row");
    assert_null(buffon_estimate_name(job, 2));
    assert_null(buffon_warning(job, 0));
    assert_int_equal(buffon_estimate_size(job, "row"), 2);
    assert_true(value_of(job, "row") == 0.1 && buffon_estimate(job, "row", "value", 1) == -1e300);
    assert_true(isnan(buffon_estimate(job, "row", "value", 2)) && isnan(value_of(job, "rows")));
    assert_true(isnan(buffon_estimate(job, "row", "ess", 0)));
    buffon_free(job);
}

static void mistakes_are_refused_and_lose_nothing(void **state) {
    (void)state;
    buffon_job *job = buffon_create();
    assert_int_equal(buffon_run(job), BUFFON_REFUSED);
    assert_contains(buffon_error(job), "no job is loaded");
    assert_int_equal(buffon_set_parameter(job, "sd", 1), BUFFON_REFUSED);
    assert_int_equal(buffon_load_file(job, "no such job.yaml"), BUFFON_REFUSED);
    assert_int_equal(buffon_load_text(job, "model: x = 1\nestimte: x"), BUFFON_REFUSED);
    assert_contains(buffon_error(job), "job:2:1");
    assert_null(buffon_json(job));

    assert_ok(job, buffon_load_text(job, SCALED));
    assert_int_equal(buffon_set_parameter(job, "sdd", 1), BUFFON_REFUSED);
    assert_contains(buffon_error(job), "'sd'");
    assert_int_equal(buffon_set_parameter(job, "sd", NAN), BUFFON_REFUSED);
    const char *const bad[][2] = {{"threads", "0"}, {"isa", "mmx"},  {"seed", "-1"},
                                  {"resume", "si"}, {"thread", "1"}, {"checkpoint-every", "x"}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_int_equal(buffon_set_option(job, bad[i][0], bad[i][1]), BUFFON_REFUSED);
    assert_ok(job, buffon_run(job));
    assert_near(value_of(job, "square"), 1, 0.02);
    assert_ok(job, buffon_set_parameter(job, "sd", -1));
    assert_int_equal(buffon_run(job), BUFFON_REFUSED);
    assert_true(isnan(value_of(job, "square")));
    buffon_free(job);
}

static void cancel_on_progress(void *job, uint64_t replications, double value, double error,
                               double seconds_left) {
    (void)seconds_left;
    assert_true(replications > 0);
    assert_near(value, 1, 6 * error);
    buffon_cancel(job);
}

static void a_cancelled_run_resumes_to_the_same_bits(void **state) {
    (void)state;
    const Scratch scratch = scratch_create();
    buffon_job *job = job_of(SCALED);
    assert_ok(job, buffon_set_option(job, "output", scratch.file));
    assert_ok(job, buffon_set_option(job, "resume", "true"));
    assert_ok(job, buffon_set_option(job, "replications", "1e15"));
    buffon_on_progress(job, cancel_on_progress, job);
    assert_int_equal(buffon_run(job), BUFFON_STOPPED);
    assert_near(value_of(job, "square"), 1, 6 * error_of(job, "square"));

    char count[32];
    (void)snprintf(count, sizeof count, "%llu", buffon_replications(job) + 5000ULL);
    buffon_on_progress(job, NULL, NULL);
    assert_ok(job, buffon_set_option(job, "replications", count));
    assert_ok(job, buffon_run(job));
    buffon_job *unbroken = job_of(SCALED);
    assert_ok(job, buffon_set_option(unbroken, "replications", count));
    assert_ok(unbroken, buffon_run(unbroken));
    assert_same_result(job, unbroken);

    assert_ok(job, buffon_set_parameter(job, "sd", 2));
    assert_int_equal(buffon_run(job), BUFFON_REFUSED);
    buffon_free(job);
    buffon_free(unbroken);
    scratch_remove(&scratch);
}

static void *run_often(void *job) {
    for (int i = 0; i < 20; i++)
        if (buffon_run(job) != BUFFON_OK)
            return job;
    return NULL;
}

static void jobs_run_at_once(void **state) {
    (void)state;
    const char *const seeds[] = {"1", "2", "3"};
    buffon_job *jobs[3];
    Scratch scratches[3];
    pthread_t threads[3];
    for (size_t k = 0; k < 3; k++) {
        jobs[k] = job_of(SCALED);
        scratches[k] = scratch_create();
        assert_ok(jobs[k], buffon_set_option(jobs[k], "seed", seeds[k]));
        assert_ok(jobs[k], buffon_set_option(jobs[k], "output", scratches[k].file));
        assert_ok(jobs[k], buffon_set_option(jobs[k], "force", "true"));
        assert_int_equal(pthread_create(&threads[k], NULL, run_often, jobs[k]), 0);
    }
    for (size_t k = 0; k < 3; k++) {
        void *failed = NULL;
        pthread_join(threads[k], &failed);
        assert_ok(jobs[k], failed != NULL);
        buffon_job *alone = job_of(SCALED);
        assert_ok(alone, buffon_set_option(alone, "seed", seeds[k]));
        assert_ok(alone, buffon_run(alone));
        assert_same_result(jobs[k], alone);
        buffon_free(alone);
        buffon_free(jobs[k]);
        scratch_remove(&scratches[k]);
    }
}

static void the_hosts_rounding_changes_nothing(void **state) {
    (void)state;
    buffon_job *plain = job_of(SCALED);
    assert_ok(plain, buffon_set_parameter(plain, "sd", 0.3));
    assert_ok(plain, buffon_run(plain));
    fesetround(FE_DOWNWARD);
    buffon_job *job = job_of(SCALED);
    assert_ok(job, buffon_set_parameter(job, "sd", 0.3));
    assert_ok(job, buffon_set_option(job, "threads", "7")); // new ones inherit the rounding
    assert_ok(job, buffon_run(job));
    assert_same_result(job, plain);
    assert_int_equal(fegetround(), FE_DOWNWARD);
    fesetround(FE_TONEAREST);
    buffon_free(job);
    buffon_free(plain);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parameters_change_the_estimates),
        cmocka_unit_test(mistakes_are_refused_and_lose_nothing),
        cmocka_unit_test(a_cancelled_run_resumes_to_the_same_bits),
        cmocka_unit_test(jobs_run_at_once),
        cmocka_unit_test(the_hosts_rounding_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
