#include "engine/run/schedule.h"
#include "tests/testing.h"

#include <math.h>

static void rounds_grow_with_the_ranks_but_stay_a_small_part_of_the_pass(void **state) {
    (void)state;
    assert_true(schedule_shortest_round(2, 1e6) == 0.25);
    assert_true(schedule_shortest_round(128, 1e6) == 2 * schedule_shortest_round(64, 1e6));
    assert_true(schedule_shortest_round(100000, 1e6) == 8);
    assert_true(schedule_shortest_round(1024, 0) == 0.25);
    assert_true(schedule_shortest_round(1024, 16) == 2);
}

static void a_round_lasts_as_long_as_asked_unless_time_is_short(void **state) {
    (void)state;
    const uint64_t workers = 1024;
    const uint64_t blocks_in_a_second = workers * 4096;
    assert_int_equal(schedule_next_round(workers, blocks_in_a_second, 1, 4, INFINITY),
                     4 * blocks_in_a_second);
    assert_int_equal(schedule_next_round(workers, blocks_in_a_second, 1, 4, 2), blocks_in_a_second);
}

// Each ticket becomes a subtree that rank 0 must hold and merge.
static void tickets_grow_no_faster_than_the_ranks(void **state) {
    (void)state;
    for (int ranks = 1; ranks <= 16384; ranks *= 4)
        for (uint64_t share = 1; share < UINT64_C(1) << 30; share = 37 * share + 1) {
            const Range round = {12345, 12345 + share * (uint64_t)ranks};
            Tickets tickets = tickets_for(round, ranks);
            tickets_look_up(&tickets, UINT64_MAX);
            assert_in_range(tickets.next_ticket, 1, 20 * (uint64_t)ranks + 64);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rounds_grow_with_the_ranks_but_stay_a_small_part_of_the_pass),
        cmocka_unit_test(a_round_lasts_as_long_as_asked_unless_time_is_short),
        cmocka_unit_test(tickets_grow_no_faster_than_the_ranks)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
