#include "cluster/fit.h"
#include "cluster/halt.h"
#include "tests/testing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// For the first of the ranks with these cores; "" if all is well.
static const char *advice_for(const CoreSet *sets, size_t ranks, int threads, int offered) {
    static Error advice;
    const Executor executor = {.cores = cores_share(sets, ranks, 0, INFINITY),
                               .node = cores_load(sets, ranks, INFINITY)};
    return rank_fits(&executor, threads, offered, &advice) ? "" : advice.message;
}

static void crowding_and_idle_cores_are_told(void **state) {
    (void)state;
    const CoreSet unbound[] = {{{0x3}}, {{0x3}}, {{0x3}}};
    assert_string_equal(advice_for(unbound, 2, 1, 2), "");
    assert_string_equal(advice_for(unbound, 1, 1, 2), "");
    assert_non_null(strstr(advice_for(unbound, 2, 2, 2), "2 ranks of 2 threads"));
    assert_non_null(strstr(advice_for(unbound, 3, 1, 2), "to share 2 cores"));

    const CoreSet bound[] = {{{0x1}}, {{0x2}}};
    assert_string_equal(advice_for(bound, 2, 1, 0), "");
    assert_non_null(strstr(advice_for(bound, 2, 1, 8), "leaves 6 of a node's 8 cores idle"));
    assert_non_null(strstr(advice_for(bound, 2, 4, 8), "--bind-to none"));
}

static void a_margin_is_left_before_the_schedulers_limit(void **state) {
    (void)state;
    static const struct {
        const char *end;
        double allowance;
    } CASES[] = {{"4600", 3540}, {"1100", 90},      {"1010", 8},
                 {"1002", 1},    {"999", INFINITY}, {"soon", INFINITY}};
    unsetenv("PBS_WALLTIME");
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        setenv("SLURM_JOB_END_TIME", CASES[i].end, 1);
        assert_true(scheduler_allowance(1000) == CASES[i].allowance);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(crowding_and_idle_cores_are_told),
        cmocka_unit_test(a_margin_is_left_before_the_schedulers_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
