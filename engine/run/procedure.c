#include "engine/run/procedure.h"

#include "engine/run/clock.h"
#include "engine/run/sitting.h"

#include <string.h>

static const double REPORT_EVERY = 0.25; // seconds

void proceeding_abandon(Proceeding *proceeding, const Error *error) {
    *proceeding->arena.error = *error;
    arena_escape(&proceeding->arena);
}

void proceeding_report(Proceeding *proceeding, Progress progress) {
    const RunOptions *options = proceeding->options;
    const double now = clock_seconds();
    if (!options->report || proceeding->team->executor->rank != 0 ||
        now < proceeding->reported + REPORT_EVERY)
        return;
    proceeding->reported = now;
    progress.seconds = now - proceeding->started;
    progress.seconds_left = progress.replications && progress.cap >= progress.replications
                                ? progress.seconds *
                                      (double)(progress.cap - progress.replications) /
                                      (double)progress.replications
                                : NAN;
    options->report(options->context, &progress);
}

bool proceeding_recall(Proceeding *proceeding, PassName *place, void *state, size_t size) {
    Sitting *sitting = proceeding->team->sitting;
    Executor *executor = proceeding->team->executor;
    *place = (PassName){sitting->passes++, proceeding->plan->job->seed, size};
    size_t kept_size = 0;
    const void *kept = journal_recall_bytes(&sitting->journal, *place, &kept_size);
    bool found = kept && kept_size == size;
    if (found)
        memcpy(state, kept, size);
    executor->broadcast(executor, 0, &found, sizeof found);
    if (found)
        executor->broadcast(executor, 0, state, size);
    return found;
}

void proceeding_keep(Proceeding *proceeding, PassName place, const void *state, size_t size) {
    Sitting *sitting = proceeding->team->sitting;
    if (proceeding->team->executor->rank != 0)
        return;
    journal_keep_bytes(&sitting->journal, place, state, size);
    if (sitting_checkpoint_is_due(sitting))
        sitting_checkpoint(sitting);
}
