#include "tests/api/jobs.h"

// Gives scale * (Z + U + U), with mean `scale` and variance 7/6 scale^2, and then Z^2.
static int mixed(void *context, buffon_stream *stream, const double *scale, double *outputs) {
    (void)context;
    const double z = buffon_normal(stream);
    const double u = buffon_uniform(stream);
    outputs[0] = *scale * (z + u + buffon_uniform(stream));
    outputs[1] = z * z;
    return 0;
}

static int mixed_tile(void *context, buffon_stream *stream, const double *scale, double *outputs,
                      size_t lanes) {
    (void)context;
    const double *z = buffon_normals(stream);
    for (size_t i = 0; i < lanes; i++) {
        outputs[i] = z[i];
        outputs[lanes + i] = z[i] * z[i];
    }
    for (int k = 0; k < 2; k++) {
        const double *u = buffon_uniforms(stream);
        for (size_t i = 0; i < lanes; i++)
            outputs[i] = (outputs[i] + u[i]) * (k ? *scale : 1);
    }
    return 0;
}

// The uniforms that it takes for their sum to pass the level.
static int renewals(void *context, buffon_stream *stream, const double *level, double *count) {
    (void)context;
    double sum = 0;
    int drawn = 0;
    for (; sum <= *level; drawn++)
        sum += buffon_uniform(stream);
    *count = drawn;
    return 0;
}

static int fragile_tile(void *context, buffon_stream *stream, const double *chance, double *outputs,
                        size_t lanes) {
    (void)context;
    const double *u = buffon_uniforms(stream);
    for (size_t i = 0; i < lanes; i++) {
        outputs[i] = u[i];
        if (u[i] < *chance)
            return 42;
    }
    return 0;
}

static buffon_job *simulated(const char *model, const char *keys, int tiled) {
    char text[512];
    (void)snprintf(text, sizeof text, "params: {s: 2}\nmodel: %s\nestimate: [a, b]\n%s\n", model,
                   keys);
    buffon_job *job = job_of(text);
    assert_ok(job, tiled ? buffon_add_tile_simulator(job, "mixed", 1, 2, mixed_tile, NULL)
                         : buffon_add_simulator(job, "mixed", 1, 2, mixed, NULL));
    assert_ok(job, buffon_add_simulator(job, "renewals", 1, 1, renewals, NULL));
    assert_ok(job, buffon_add_tile_simulator(job, "fragile", 1, 1, fragile_tile, NULL));
    return job;
}

static void every_design_gives_its_error_and_the_same_bits(void **state) {
    (void)state;
    const double crude = 2 * sqrt(7 / 6.0 / 65536);
    const struct {
        const char *keys;
        double least, most; // error of a
    } cases[] = {{"replications: 65536", 0.98 * crude, 1.02 * crude},
                 {"replications: 65536\nsampling: {antithetic: true}", 0, 1e-15},
                 {"replications: 65536\nsampling: {points: sobol}", 1e-6, crude / 20},
                 {"replications: 65536\nsampling: {points: latin}", 1e-6, crude / 20},
                 {"stop: {abs_error: 0.02}", 0.005, 0.0103}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        buffon_job *each = simulated("a, b ~ mixed(s)", cases[i].keys, 0);
        buffon_job *tile = simulated("a, b ~ mixed(s)", cases[i].keys, 1);
        assert_ok(tile, buffon_set_option(tile, "threads", "5"));
        assert_ok(tile, buffon_set_option(tile, "isa", "scalar"));
        assert_ok(each, buffon_run(each));
        assert_ok(tile, buffon_run(tile));
        assert_same_result(each, tile);
        const double error = error_of(each, "a");
        assert_true(error >= cases[i].least && error <= cases[i].most);
        assert_near(value_of(each, "a"), 2, 4 * error + 1e-14);
        assert_near(value_of(each, "b"), 1, 4 * error_of(each, "b"));
        buffon_free(each);
        buffon_free(tile);
    }
}

static void calls_and_the_models_own_draws_are_independent(void **state) {
    (void)state;
    const char *const keys[] = {"replications: 65536",
                                "replications: 65536\nsampling: {points: sobol}"};
    for (size_t i = 0; i < 2; i++) {
        buffon_job *job = simulated(
            "X ~ mixed(1); Y ~ mixed(1); Z ~ normal(); a = X * Y; b = (X + Y) * Z", keys[i], 0);
        assert_ok(job, buffon_run(job));
        assert_near(value_of(job, "a"), 1, 4 * error_of(job, "a"));
        assert_near(value_of(job, "b"), 0, 4 * error_of(job, "b"));
        buffon_free(job);
    }
}

static void a_replication_may_draw_any_number_of_times(void **state) {
    (void)state;
    buffon_job *job = simulated("a ~ renewals(1); b ~ renewals(2500)",
                                "replications: 2048\nsampling: {points: sobol}", 0);
    assert_ok(job, buffon_run(job));
    assert_near(value_of(job, "a"), exp(1), 4 * error_of(job, "a"));
    assert_near(value_of(job, "b"), 5000 + 2 / 3.0, 4 * error_of(job, "b"));
    assert_true(error_of(job, "b") < 1.5 * sqrt(2500 * 2 / 3.0 / 2048));
    buffon_free(job);
}

static void sweeps_and_differences_share_their_numbers(void **state) {
    (void)state;
    const char *const keys[] = {"replications: 1e4\nsweep: {s: [2, 3]}",
                                "replications: 1e4\nsensitivities: {wrt: [s]}"};
    for (size_t i = 0; i < 2; i++) {
        buffon_job *job = simulated("a, b ~ mixed(s)", keys[i], 1);
        assert_ok(job, buffon_run(job));
        assert_near(buffon_estimate(job, i ? "d(a,s)" : "diff(a)", "value", 1 - i),
                    value_of(job, "a") / 2, 1e-9);
        buffon_free(job);
    }
}

static void what_cannot_work_is_refused(void **state) {
    (void)state;
    const char *const cases[][3] = {
        {"a, b ~ mixed(s, s)", "", "takes 1 numbers in all, and is given 2"},
        {"U ~ uniform(); a, b ~ mixed(U)", "", "must be known before the run"},
        {"U ~ uniform(); a = 0; b = 0; if U < 0.5 { a ~ mixed(s) }", "", "random condition"},
        {"a, b = mixed(s)", "", "with ~"},
        {"a, b ~ mixed(s)", "sensitivities: {wrt: [s], method: ipa}", "jump"},
        {"a, b ~ mixed(s)", "sensitivities: {wrt: [s], method: lr}", "jump"},
        {"a, b ~ mixed(s)", "importance: {a: {tilt: 1}}", "'importance' needs the laws"},
        {"a, b ~ mixed(s)", "sampling: {stratify: {draw: a, strata: 4}}", "'stratify' needs"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        buffon_job *job = simulated(cases[i][0], cases[i][1], 0);
        assert_ok(job, buffon_set_option(job, "replications", "1e4"));
        assert_int_equal(buffon_run(job), BUFFON_REFUSED);
        assert_contains(buffon_error(job), cases[i][2]);
        buffon_free(job);
    }
}

static void a_simulators_failure_ends_the_run(void **state) {
    (void)state;
    buffon_job *job = simulated("a ~ fragile(1e-4); b = a", "replications: 1e12", 0);
    assert_int_equal(buffon_run(job), BUFFON_FAILED);
    assert_contains(buffon_error(job), "job:2:12: the simulator fragile returned 42");
    buffon_free(job);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_design_gives_its_error_and_the_same_bits),
        cmocka_unit_test(calls_and_the_models_own_draws_are_independent),
        cmocka_unit_test(a_replication_may_draw_any_number_of_times),
        cmocka_unit_test(sweeps_and_differences_share_their_numbers),
        cmocka_unit_test(what_cannot_work_is_refused),
        cmocka_unit_test(a_simulators_failure_ends_the_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
