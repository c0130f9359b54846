#include "engine/bootstrap/distribution.h"

// Enough to tell where in all the others to look for a quantile.
enum { PILOT_RESAMPLES = 1 << 18 };

Distribution distribution_of(const Workforce *workforce, Replications replications,
                             size_t most_kept) {
    const size_t room = most_kept / replications.simulator.output_count;
    Replications first = replications;
    if (replications.count > room) {
        first.count = room < PILOT_RESAMPLES ? room / LANE_GROUP * LANE_GROUP : PILOT_RESAMPLES;
        first.shown = false;
    }
    return (Distribution){workforce, replications, keep_outputs(workforce, &first)};
}

// Along the same tree as a pass.
static bool reduce_kept(Kept kept, Forest *sums, Error *error) {
    const Reducer *reducer = sums->reducer;
    for (size_t first = 0; first < kept.count; first += BLOCK_SIZE) {
        const OutputBlock block = kept_block(kept, first);
        if (!forest_reserve(sums, sums->count + 1))
            return error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
        Subtree *subtree = forest_node(sums, sums->count);
        *subtree = (Subtree){first, block.count};
        reducer->clear(reducer, subtree->state);
        if (reducer->add_block(reducer, subtree->state, &block, error) < block.count)
            return false;
        forest_keep_next(sums);
    }
    return true;
}

static void show_progress(void *context, const Forest *sums) {
    const Distribution *distribution = context;
    if (distribution->workforce->proceeding)
        proceeding_report(
            distribution->workforce->proceeding,
            (Progress){forest_end(sums, 0), distribution->replications.count, .value = NAN});
}

static bool reduce_anew(const Distribution *distribution, Forest *sums, Error *error) {
    const Replications *replications = &distribution->replications;
    const Pass pass = {.simulator = replications->simulator,
                       .key = replications->key,
                       .end = replications->count,
                       .after_round = show_progress,
                       .context = (void *)distribution};
    Failure failure;
    if (pass_run(&pass, distribution->workforce->team, sums, &failure))
        return true;
    *error = failure.error;
    if (error->status != STATUS_STOPPED && failure.replication != NO_REPLICATION)
        replications->blame(replications->context, failure.replication, error);
    return false;
}

const void *distribution_reduce(const Distribution *distribution, const Reducer *reducer) {
    char *states = arena_allocate(distribution->workforce->arena, 2, reducer->size);
    Forest sums = {.reducer = reducer};
    Error error;
    const bool ok = distribution_is_kept(distribution)
                        ? reduce_kept(distribution->kept, &sums, &error)
                        : reduce_anew(distribution, &sums, &error);
    if (ok)
        forest_total(&sums, states, states + reducer->size);
    forest_free(&sums);
    if (!ok)
        workforce_abandon(distribution->workforce, &error);
    return states;
}
