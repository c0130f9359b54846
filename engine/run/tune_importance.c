#include "engine/run/memo.h"
#include "engine/run/tuning.h"
#include "engine/search/search.h"

// The memo gets the proposal, or "" if there is none, and then the warnings.
static void search(Pilots *pilots, Memo *memo) {
    Arena *arena = &pilots->arena;
    Found found = {0};
    const bool ok = search_proposals(arena, &pilots->job, pilots->kernels,
                                     purpose_key(&pilots->job, PURPOSE_SEARCH),
                                     (Watch){pilots_hear_halt, pilots}, &found);
    if (!team_carries_on(pilots->team, arena->error) ||
        !executor_agree(pilots->team->executor, ok, arena->error) || !ok)
        arena_escape(arena);
    PUSH(arena, memo->texts, found.text ? found.text : "");
    for (size_t i = 0; i < found.warnings.count; i++)
        PUSH(arena, memo->texts, found.warnings.items[i]);
    memo_keep(pilots, memo);
}

void tune_importance(Pilots *pilots) {
    Arena *arena = &pilots->arena;
    Memo memo = {0};
    if (!memo_recall(pilots, PURPOSE_SEARCH, &memo))
        search(pilots, &memo);
    const char *proposal = memo.texts.items[0];
    for (size_t i = 1; i < memo.texts.count; i++)
        PUSH(arena, pilots->warnings, memo.texts.items[i]);
    if (!*proposal)
        return;
    job_set_importance(&pilots->job, arena, proposal);
    pilots->tuned = true;
    PUSH(arena, pilots->notes,
         arena_format(
             arena,
             "The search found this proposal, which can take the place of `auto`:\nimportance: %s",
             proposal));
}
