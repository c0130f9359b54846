#include "engine/run/memo.h"
#include "engine/run/sitting.h"
#include "tests/engine/run/toy_pass.h"
#include "tests/testing.h"

#include <string.h>

enum { BLOCKS = 100, PASSES = 3, MOST_WORDS = 64 };

typedef struct {
    Sitting sitting;
    atomic_int halt;
    uint64_t halts_after, blocks_run; // over all its passes; the first is 0 for never
    double totals[PASSES][MOST_WORDS];
    Toy toy;
} Trial;

static void count_blocks(void *context, const Forest *sums) {
    Trial *trial = context;
    (void)sums;
    trial->halt =
        trial->halts_after && trial->blocks_run + trial->toy.blocks_run >= trial->halts_after;
}

static bool run_passes(Trial *trial, uint64_t first_key) {
    SoloExecutor solo;
    const Team team = {executor_solo(&solo), 1, &trial->sitting};
    trial->sitting.halt = &trial->halt;
    Toy *toy = &trial->toy;
    bool ok = true;
    for (uint64_t number = 0; ok && number < PASSES; number++) {
        toy_prepare(toy, BLOCKS * BLOCK_SIZE - 7);
        assert_true(toy->sums.reducer->size <= MOST_WORDS * sizeof(double));
        toy->pass.key = number ? number : first_key;
        toy->pass.at_mark = NULL;
        toy->pass.after_round = count_blocks;
        toy->pass.context = trial;
        ok = pass_run(&toy->pass, &team, &toy->sums, &toy->failure);
        forest_total(&toy->sums, trial->totals[number], (double[MOST_WORDS]){0});
        forest_free(&toy->sums);
        trial->blocks_run += atomic_exchange(&toy->blocks_run, 0);
    }
    return ok;
}

typedef struct {
    Journal *from, *to;
    Result file;
} Handover;

static void save_and_load(void *context) {
    Handover *handover = context;
    journal_save(handover->from, &handover->file);
    journal_load(handover->to, &handover->file, &handover->file.arena);
}

static void hand_over(Sitting *from, Sitting *to) {
    Handover handover = {&from->journal, &to->journal, .file.status = ""};
    assert_true(arena_guard(&handover.file.arena, &(Error){0}, save_and_load, &handover));
    arena_free(&handover.file.arena);
    journal_free(&from->journal);
}

static void a_resumed_run_simulates_only_what_is_left(void **state) {
    (void)state;
    Trial unbroken = {0};
    assert_true(run_passes(&unbroken, 0));
    for (uint64_t after = 1; after <= (uint64_t)(PASSES - 1) * BLOCKS; after += 33) {
        Trial first = {.halts_after = after};
        Trial second = {0};
        assert_false(run_passes(&first, 0));
        assert_int_equal(first.toy.failure.error.status, STATUS_STOPPED);
        hand_over(&first.sitting, &second.sitting);
        assert_true(run_passes(&second, 0));
        assert_int_equal(first.blocks_run + second.blocks_run, PASSES * BLOCKS);
        assert_memory_equal(second.totals, unbroken.totals, sizeof unbroken.totals);
        journal_free(&second.sitting.journal);
    }
    Trial other = {0};
    hand_over(&unbroken.sitting, &other.sitting);
    assert_true(run_passes(&other, 9));
    assert_int_equal(other.blocks_run, PASSES * BLOCKS);
    journal_free(&other.sitting.journal);
}

static void recall_or_keep(void *context) {
    static const char *const TEXTS[] = {"", "+ one", "two"};
    Pilots *pilots = context;
    Memo memo = {0};
    pilots->tuned = memo_recall(pilots, PURPOSE_SEARCH, &memo);
    for (size_t i = 0; !pilots->tuned && i < COUNT_OF(TEXTS); i++)
        PUSH(&pilots->arena, memo.texts, TEXTS[i]);
    assert_int_equal(memo.texts.count, COUNT_OF(TEXTS));
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++)
        assert_string_equal(memo.texts.items[i], TEXTS[i]);
    memo_keep(pilots, &memo);
}

static void a_memo_reaches_the_next_sitting(void **state) {
    (void)state;
    Sitting sittings[3] = {0};
    for (size_t i = 0; i < 2; i++) {
        SoloExecutor solo;
        Pilots pilots = {.team = &(Team){executor_solo(&solo), 1, &sittings[i]}};
        assert_true(arena_guard(&pilots.arena, &(Error){0}, recall_or_keep, &pilots));
        assert_int_equal(pilots.tuned, i);
        pilots_free(&pilots);
        hand_over(&sittings[i], &sittings[i + 1]);
    }
    journal_free(&sittings[2].journal);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_resumed_run_simulates_only_what_is_left),
        cmocka_unit_test(a_memo_reaches_the_next_sitting),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
