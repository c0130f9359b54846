// Run under mpirun: every rank checks what the ranks do together against what it does alone.
#include "cluster/cluster.h"
#include "tests/engine/run/toy_pass.h"
#include "tests/testing.h"

static Cluster cluster;

static int uneven_threads(void) {
    return 1 + cluster.rank % 3;
}

static void ranks_share_the_blocks_and_give_the_same_bits(void **state) {
    (void)state;
    const uint64_t counts[] = {1, 5, 1025, 7000, 500001};
    Executor *executor = cluster.executor;
    for (size_t c = 0; c < COUNT_OF(counts); c++) {
        Toy toy = {0};
        toy_prepare(&toy, counts[c]);
        assert_true(toy_run(&toy, executor, uneven_threads()));
        assert_int_equal(executor->total(executor, toy.blocks_run),
                         (counts[c] + BLOCK_SIZE - 1) / BLOCK_SIZE);
        assert_true(toy_equals_serial_run(&toy));
        forest_free(&toy.sums);
    }
}

static void ranks_stop_at_the_same_mark(void **state) {
    (void)state;
    Toy toy = {.stops_from = 50000, .nan_at = 52 * BLOCK_SIZE + 1};
    toy_prepare(&toy, 1000000000);
    assert_true(toy_run(&toy, cluster.executor, uneven_threads()));
    assert_true(toy_equals_serial_run(&toy));
    forest_free(&toy.sums);
}

static void every_rank_learns_of_the_first_failure(void **state) {
    (void)state;
    for (uint64_t first = 1; first < 200000; first = 5 * first + 1100) {
        Toy toy = {.nan_at = first, .fails_from = first + 2000};
        toy_prepare(&toy, UINT64_C(1) << 50);
        assert_false(toy_run(&toy, cluster.executor, uneven_threads()));
        assert_int_equal(toy.failure.replication + 1, first);
        assert_contains(toy.failure.error.message, "'inverse' is NaN");
        forest_free(&toy.sums);
    }
}

static void *create_nothing(const Simulator *simulator) {
    (void)simulator;
    return NULL;
}

static void one_rank_without_memory_ends_all(void **state) {
    (void)state;
    Toy toy = {0};
    toy_prepare(&toy, 100000);
    if (cluster.rank == cluster.ranks - 1)
        toy.pass.simulator.create = create_nothing;
    assert_false(toy_run(&toy, cluster.executor, 1));
    assert_contains(toy.failure.error.message, "out of memory");
    forest_free(&toy.sums);
}

static void ranks_agree_on_the_lowest_refusal(void **state) {
    (void)state;
    Error error = {0};
    assert_true(cluster_agree(&cluster, true, &error));
    const bool ok =
        cluster.rank == 0 || error_set(&error, STATUS_REFUSED, NOWHERE, "rank %d", cluster.rank);
    assert_false(cluster_agree(&cluster, ok, &error));
    assert_int_equal(error.status, STATUS_REFUSED);
    assert_string_equal(error.message, "rank 1");
}

int main(void) {
    Error error;
    if (!cluster_start(&cluster, &error) || !cluster.executor)
        return 1;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ranks_share_the_blocks_and_give_the_same_bits),
        cmocka_unit_test(ranks_stop_at_the_same_mark),
        cmocka_unit_test(every_rank_learns_of_the_first_failure),
        cmocka_unit_test(one_rank_without_memory_ends_all),
        cmocka_unit_test(ranks_agree_on_the_lowest_refusal),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    cluster_finish(&cluster);
    return failed;
}
