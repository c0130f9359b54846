#include "engine/run/checkpoint.h"

#include "engine/run/conclusion.h"
#include "engine/run/saved_sums.h"

#include <string.h>

// Names the sums that have gone past the last count at which a timed run could end.
static const char AHEAD[] = "ahead_";

static void describe_main_pass(Result *checkpoint, const Standing *standing) {
    Monitor monitor = *standing->monitor;
    const Result *running = monitor.result;
    monitor.result = checkpoint;
    monitor.interim = true;
    monitor_reserve_history(&monitor);
    for (size_t i = 0; i < running->history.count; i++)
        checkpoint->history.items[checkpoint->history.count++] = running->history.items[i];
    conclude(&monitor, standing->sums);
    if (monitor.at_last_mark.count)
        save_sums(checkpoint, AHEAD, standing->sums);
}

static void carry_over(Result *checkpoint, const Result *earlier) {
    Arena *arena = &checkpoint->arena;
    checkpoint->replications = earlier->replications;
    for (size_t i = 0; i < earlier->estimates.count; i++)
        PUSH(arena, checkpoint->estimates, earlier->estimates.items[i]);
    for (size_t i = 0; i < earlier->warnings.count; i++)
        PUSH(arena, checkpoint->warnings, earlier->warnings.items[i]);
    for (size_t i = 0; i < earlier->history.count; i++)
        PUSH(arena, checkpoint->history, earlier->history.items[i]);
    for (size_t i = 0; i < earlier->accumulators.count; i++)
        if (!strstr(earlier->accumulators.items[i].name, "journal"))
            PUSH(arena, checkpoint->accumulators, earlier->accumulators.items[i]);
}

void checkpoint_describe(Result *checkpoint, const Standing *standing) {
    if (standing->monitor)
        describe_main_pass(checkpoint, standing);
    else if (standing->earlier)
        carry_over(checkpoint, standing->earlier);
    journal_save(standing->journal, checkpoint);
}

// The last milestone is where that sitting happened to end. If it is a mark, it is recorded anew.
static void restore_history(Monitor *monitor, const Result *earlier, uint64_t replications) {
    Result *result = monitor->result;
    const size_t targets = monitor->plan->targets.count;
    size_t columns = 0;
    for (size_t i = 0; i < earlier->estimates.count; i++)
        columns += shape_count(&earlier->estimates.items[i].shape);
    for (size_t i = 0; i < earlier->history.count; i++) {
        const Milestone *saved = &earlier->history.items[i];
        if (saved->replications >= replications)
            break;
        expect_fit(&result->arena, columns >= targets && i + 1 < monitor->history_room);
        Milestone *milestone = &result->history.items[result->history.count++];
        milestone->replications = saved->replications;
        memcpy(milestone->values, saved->values, targets * sizeof(double));
        memcpy(milestone->stderrs, saved->stderrs, targets * sizeof(double));
    }
}

void checkpoint_restore(Monitor *monitor, Forest *sums, const Result *earlier) {
    Arena *arena = &monitor->result->arena;
    const Design *design = &monitor->plan->design;
    expect_fit(arena, saved_units(earlier) * design->paths == earlier->replications);
    load_sums(arena, earlier, AHEAD, sums);
    if (sums->count && forest_end(sums, 0) <= design->units) {
        load_sums(arena, earlier, "", &monitor->at_last_mark);
    } else {
        sums->count = 0;
        load_sums(arena, earlier, "", sums);
    }
    expect_fit(arena, forest_end(sums, 0) <= design->units);
    restore_history(monitor, earlier, forest_units(sums) * design->paths);
}
