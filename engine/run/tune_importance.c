#include "engine/run/tuning.h"
#include "engine/search/search.h"

void tune_importance(Pilots *pilots) {
    Arena *arena = &pilots->arena;
    Found found = {0};
    const bool ok = search_proposals(arena, &pilots->job, pilots->kernels,
                                     purpose_key(&pilots->job, PURPOSE_SEARCH),
                                     (Watch){pilots_hear_halt, pilots}, &found);
    if (!team_carries_on(pilots->team, arena->error) ||
        !executor_agree(pilots->team->executor, ok, arena->error) || !ok)
        arena_escape(arena);
    for (size_t i = 0; i < found.warnings.count; i++)
        PUSH(arena, pilots->warnings, found.warnings.items[i]);
    if (!found.text)
        return;
    job_set_importance(&pilots->job, arena, found.text);
    pilots->tuned = true;
    PUSH(arena, pilots->notes,
         arena_format(
             arena,
             "The search found this proposal, which can take the place of `auto`:\nimportance: %s",
             found.text));
}
