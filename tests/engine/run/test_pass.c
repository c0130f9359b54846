#include "engine/run/clock.h"
#include "engine/run/schedule.h"
#include "tests/engine/run/toy_pass.h"
#include "tests/testing.h"

static const int THREADS[] = {1, 2, 13};

static void threads_give_the_same_bits(void **state) {
    (void)state;
    const uint64_t counts[] = {1, 5, 1024, 1025, 7000, 300001};
    for (size_t c = 0; c < COUNT_OF(counts); c++)
        for (size_t t = 1; t < COUNT_OF(THREADS); t++) {
            Toy toy = {0};
            toy_prepare(&toy, counts[c]);
            assert_true(toy_run(&toy, NULL, THREADS[t]));
            assert_int_equal(forest_end(&toy.sums, 0), counts[c]);
            assert_int_equal(toy.blocks_run, (counts[c] + BLOCK_SIZE - 1) / BLOCK_SIZE);
            assert_true(toy_equals_serial_run(&toy));
            forest_free(&toy.sums);
        }
}

static void a_pass_ends_at_its_mark_and_ignores_later_faults(void **state) {
    (void)state;
    for (size_t t = 0; t < COUNT_OF(THREADS); t++) {
        Toy toy = {.stops_from = 50000, .nan_at = 52 * BLOCK_SIZE + 1};
        toy_prepare(&toy, 1000000000);
        assert_true(toy_run(&toy, NULL, THREADS[t]));
        assert_int_equal(forest_end(&toy.sums, 0), 52 * BLOCK_SIZE);
        assert_true(toy_equals_serial_run(&toy));
        forest_free(&toy.sums);
    }
}

static void the_first_failure_is_named(void **state) {
    (void)state;
    const struct {
        uint64_t nan_at, fails_from, first;
        const char *says;
    } cases[] = {{70001, 0, 70001, "'inverse' is NaN"},
                 {0, 70001, 70001, "broke at 70001"},
                 {70001, 70002, 70001, "NaN"},
                 {70002, 70001, 70001, "broke"},
                 {0, 1, 1, "broke at 1"},
                 {600, 900, 600, "NaN"},
                 {900, 600, 600, "broke at 600"}};
    for (size_t c = 0; c < COUNT_OF(cases); c++)
        for (size_t t = 0; t < COUNT_OF(THREADS); t++) {
            Toy toy = {.nan_at = cases[c].nan_at, .fails_from = cases[c].fails_from};
            toy_prepare(&toy, UINT64_C(1) << 50);
            assert_false(toy_run(&toy, NULL, THREADS[t]));
            assert_int_equal(toy.failure.replication + 1, cases[c].first);
            assert_contains(toy.failure.error.message, cases[c].says);
            if (cases[c].fails_from) // each thread meets at most one block that fails
                assert_true(toy.blocks_run <= cases[c].first / BLOCK_SIZE + (uint64_t)THREADS[t]);
            forest_free(&toy.sums);
        }
}

static void an_extended_pass_equals_an_unbroken_one(void **state) {
    (void)state;
    Toy toy = {0};
    toy_prepare(&toy, 12345);
    assert_true(toy_run(&toy, NULL, 2));
    toy.pass.end = 99999;
    assert_true(toy_run(&toy, NULL, 3));
    assert_true(toy_equals_serial_run(&toy));
    forest_free(&toy.sums);
}

static void parts_join_into_the_whole(void **state) {
    (void)state;
    Toy head = {0};
    Toy tail = {0};
    Toy whole = {0};
    toy_prepare(&head, 37 * BLOCK_SIZE);
    toy_prepare(&tail, 99999);
    toy_prepare(&whole, 99999);
    tail.pass.first = head.pass.end;
    assert_true(toy_run(&head, NULL, 2) && toy_run(&tail, NULL, 3) && toy_run(&whole, NULL, 1));
    const Forest *rest = &tail.sums;
    assert_true(forest_absorb(&head.sums, &rest, 1));
    assert_int_equal(toy_hash(&head.sums), toy_hash(&whole.sums));
    forest_free(&head.sums);
    forest_free(&tail.sums);
    forest_free(&whole.sums);
}

static void a_timed_pass_equals_the_pass_of_its_count(void **state) {
    (void)state;
    Toy toy = {0};
    toy_prepare(&toy, UINT64_C(1) << 50);
    toy.pass.deadline = clock_seconds() + 0.02;
    assert_true(toy_run(&toy, NULL, 2));
    toy.pass.end = forest_end(&toy.sums, 0);
    assert_true(toy.pass.end > 0);
    assert_true(toy_equals_serial_run(&toy));
    forest_free(&toy.sums);
}

static void tickets_tile_a_round_with_few_aligned_ranges(void **state) {
    (void)state;
    for (uint64_t trial = 0; trial < 200; trial++) {
        const int ranks = 1 + (int)(sample_uniform(1, trial) * (trial % 2 ? 1024 : 4));
        const uint64_t first = (uint64_t)(sample_uniform(2, trial) * 1e9);
        const Range round = {first, first + (uint64_t)exp(20 * sample_uniform(3, trial))};
        Tickets tickets = tickets_for(round, ranks);
        uint64_t ticket = 0;
        for (uint64_t next = first; next < round.end; ticket++) {
            const Range range = tickets_look_up(&tickets, ticket);
            assert_true(range.first == next && range.end > next && range.end <= round.end);
            assert_int_equal(next % (range.end - next), 0);
            next = range.end;
        }
        assert_true(ticket <= 24 * (uint64_t)ranks + 60);
        assert_int_equal(tickets_look_up(&tickets, ticket).first, round.end);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_give_the_same_bits),
        cmocka_unit_test(a_pass_ends_at_its_mark_and_ignores_later_faults),
        cmocka_unit_test(the_first_failure_is_named),
        cmocka_unit_test(an_extended_pass_equals_an_unbroken_one),
        cmocka_unit_test(parts_join_into_the_whole),
        cmocka_unit_test(a_timed_pass_equals_the_pass_of_its_count),
        cmocka_unit_test(tickets_tile_a_round_with_few_aligned_ranges),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
