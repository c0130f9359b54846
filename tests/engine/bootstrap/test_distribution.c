// Kept or computed again, resamples give the same tallies, and the very order statistics.
#include "engine/bootstrap/distribution.h"

#include "engine/base/hash.h"
#include "tests/testing.h"

#include <stdatomic.h>
#include <stdlib.h>

enum { SMOOTH, TIED, WILD, OUTPUTS };
enum { COUNT = 100003, RANKS = 7, FEW_KEPT = 8192 * OUTPUTS };

static double output_of(size_t output, uint64_t replication) {
    const uint64_t bits = hash_pair(output, replication);
    const double u = (double)(bits >> 11U) * 0x1p-53 - 0.5;
    return output == SMOOTH ? u
           : output == TIED ? floor(7 * u)
                            : ldexp(u, (int)(bits % 1800) - 900);
}

static void *create(const Simulator *simulator) {
    return (void *)simulator->model;
}

static size_t run(void *simulated, const Batch *batch, Error *error) {
    (void)error;
    *(_Atomic size_t *)simulated += batch->count;
    for (size_t k = 0; k < OUTPUTS; k++)
        for (size_t i = 0; i < batch->count; i++)
            batch->outputs[k * batch->stride + i] = output_of(k, batch->first + i);
    return batch->count;
}

static void destroy(void *simulated) {
    (void)simulated;
}

typedef struct {
    Arena arena;
    size_t most_kept, outputs_searched;
    _Atomic size_t simulated;
    Tally tallies[OUTPUTS];
    OrderStatistic found[OUTPUTS * RANKS];
} Trial;

static void examine(void *context) {
    static const uint64_t ranks[RANKS] = {1, 2, 2500, 50000, 97500, COUNT - 1, COUNT};
    Trial *trial = context;
    SoloExecutor solo;
    const Team team = {executor_solo(&solo), 2, NULL};
    const Workforce workforce = {&trial->arena, &team, kernels_find("auto"), NULL};
    const Simulator simulator = {
        (const void *)&trial->simulated, workforce.kernels, OUTPUTS, create, run, destroy};
    const Distribution distribution = distribution_of(
        &workforce, (Replications){simulator, .count = COUNT, .rows = 1}, trial->most_kept);
    memcpy(trial->tallies,
           distribution_tally(&distribution, OUTPUTS, (double[OUTPUTS]){0}, OUTPUTS),
           sizeof trial->tallies);
    for (size_t i = 0; i < COUNT_OF(trial->found); i++)
        trial->found[i] = (OrderStatistic){i / RANKS, ranks[i % RANKS], 0};
    distribution_select(&distribution, trial->found, trial->outputs_searched * RANKS);
}

static void try_out(Trial *trial) {
    assert_true(arena_guard(&trial->arena, &(Error){0}, examine, trial));
    arena_free(&trial->arena);
}

static void assert_has_its_rank(OrderStatistic found) {
    uint64_t below = 0;
    uint64_t equal = 0;
    for (uint64_t r = 0; r < COUNT; r++) {
        below += output_of(found.output, r) < found.value;
        equal += output_of(found.output, r) == found.value;
    }
    assert_true(below < found.rank && found.rank <= below + equal);
}

static void the_budget_changes_no_bit(void **state) {
    (void)state;
    Trial kept = {.most_kept = MOST_KEPT_NUMBERS, .outputs_searched = OUTPUTS};
    Trial anew = {.most_kept = FEW_KEPT, .outputs_searched = OUTPUTS};
    try_out(&kept);
    try_out(&anew);
    assert_int_equal(kept.simulated, COUNT);
    assert_memory_equal(kept.tallies, anew.tallies, sizeof kept.tallies);
    assert_memory_equal(kept.found, anew.found, sizeof kept.found);
    for (size_t i = 0; i < COUNT_OF(kept.found); i++)
        assert_has_its_rank(kept.found[i]);
}

static void passes_are_few(void **state) {
    (void)state;
    Trial anew = {.most_kept = FEW_KEPT, .outputs_searched = TIED + 1};
    try_out(&anew);
    assert_true(anew.simulated <= 3 * COUNT + FEW_KEPT);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_budget_changes_no_bit),
                                       cmocka_unit_test(passes_are_few)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
