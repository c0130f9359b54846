// A pass goes in rounds. In each, the ranks sum what blocks they can take; rank 0 joins their
// subtrees; and every rank appends those to its own copy of the sums, pausing at each mark.
#include "engine/run/pass.h"

#include "engine/run/clock.h"
#include "engine/run/crew.h"
#include "engine/run/sitting.h"

#include <math.h>

typedef struct {
    const Pass *pass;
    const Team *team;
    Executor *executor;
    Crew *crew;
    Forest *sums;
    Forest fresh;    // this round's subtrees: first this rank's, and then everyone's
    Forest gathered; // on rank 0, in order of rank
    Failure *failure;
    bool stopped;     // at a mark
    Journal *journal; // on rank 0, if the pass is kept in it
    PassName name;
    double began;
} Sweep;

static uint64_t blocks_in(uint64_t replications) {
    return (replications + BLOCK_SIZE - 1) / BLOCK_SIZE;
}

static uint64_t reached(const Sweep *sweep) {
    return forest_end(sweep->sums, sweep->pass->first);
}

// Collective.
static bool all_had_memory(const Sweep *sweep, bool had) {
    return team_had_memory(sweep->team, had, &sweep->failure->error);
}

// Collective. Turns each rank's fresh subtrees into those of all ranks.
static bool exchange(Sweep *sweep) {
    Executor *executor = sweep->executor;
    Forest *fresh = &sweep->fresh;
    Forest *gathered = &sweep->gathered;
    const bool root = executor->rank == 0;
    const size_t size = forest_node_size(fresh);

    const size_t total = (size_t)executor->total(executor, fresh->count);
    gathered->count = root ? total : 0;
    if (!all_had_memory(sweep, forest_reserve(gathered, gathered->count)))
        return false;
    executor->gather(executor, fresh->nodes, fresh->count, size, gathered->nodes);

    fresh->count = 0;
    const Forest *parts = gathered;
    return team_share(sweep->team, fresh, forest_absorb(fresh, &parts, 1), &sweep->failure->error);
}

bool pass_is_at_mark(const Pass *pass, const Forest *sums) {
    const uint64_t end = forest_end(sums, 0);
    return pass->at_mark && end > 0 && pass->marks.after(pass->marks.context, end - 1) == end;
}

// Appends the fresh subtrees as far as the first gap, or the mark that ends the pass.
static bool append(Sweep *sweep) {
    const Pass *pass = sweep->pass;
    for (size_t i = 0; i < sweep->fresh.count && !sweep->stopped; i++) {
        const Subtree *subtree = forest_node(&sweep->fresh, i);
        if (subtree->first != reached(sweep))
            break;
        if (!forest_push(sweep->sums, subtree))
            return false;
        if (pass_is_at_mark(pass, sweep->sums))
            sweep->stopped = !pass->at_mark(pass->context, sweep->sums);
    }
    return true;
}

// Collective. A failure beyond the mark that ended the pass is no part of it.
static bool none_failed(Sweep *sweep) {
    Executor *executor = sweep->executor;
    const Failure *own = crew_failure(sweep->crew);
    const uint64_t first = executor->least(executor, own->replication);
    sweep->stopped = executor->total(executor, sweep->stopped) > 0;
    if (first == NO_REPLICATION || sweep->stopped)
        return true;
    *sweep->failure = (Failure){first, own->error};
    return executor_agree(executor, own->replication != first, &sweep->failure->error);
}

static void update_journal(const Sweep *sweep) {
    const Forest *sums = sweep->sums;
    if (!sweep->journal)
        return;
    // Of a finished pass only the total matters.
    Forest total = {.reducer = sums->reducer};
    if (sums->count > 1 && reached(sweep) == sweep->pass->end && forest_reserve(&total, 2)) {
        Subtree *whole = forest_node(&total, total.count++);
        *whole = (Subtree){sweep->pass->first, forest_units(sums)};
        forest_total(sums, whole->state, forest_node(&total, 1)->state);
        sums = &total;
    }
    journal_keep(sweep->journal, sweep->name, sums);
    forest_free(&total);
}

static void checkpoint_if_due(const Sweep *sweep) {
    Sitting *sitting = sweep->team->sitting;
    if (!sitting || !sitting_checkpoint_is_due(sitting))
        return;
    update_journal(sweep);
    sitting_checkpoint(sitting);
}

// After a halt, a failure may not be the first, since blocks were dropped; a resumed run meets it.
static bool run_round(Sweep *sweep, Range round) {
    sweep->executor->reset_tickets(sweep->executor);
    sweep->fresh.count = 0;
    const bool had_memory = crew_work(sweep->crew, round, &sweep->fresh);
    const bool halted = !team_carries_on(sweep->team, &sweep->failure->error);
    if (!all_had_memory(sweep, had_memory) || !exchange(sweep) ||
        !all_had_memory(sweep, append(sweep)))
        return false;
    return halted ? sweep->stopped || reached(sweep) == sweep->pass->end : none_failed(sweep);
}

// Collective: rank 0's clock decides. 0 once the deadline has passed.
static uint64_t next_round_size(const Sweep *sweep, uint64_t workers, Range last, double started) {
    const double now = clock_seconds();
    const Sitting *sitting = sweep->team->sitting;
    double left = sweep->pass->deadline > 0 ? sweep->pass->deadline - now : INFINITY;
    if (sitting && sitting->checkpoint)
        left = fmin(left, 2 * sitting_checkpoint_interval(sitting));
    const double shortest = schedule_shortest_round(sweep->executor->ranks, now - sweep->began);
    const uint64_t blocks = last.end - last.first;
    uint64_t size =
        left > 0 ? schedule_next_round(workers, blocks, now - started, shortest, left) : 0;
    sweep->executor->broadcast(sweep->executor, 0, &size, sizeof size);
    return size;
}

static bool run_rounds(Sweep *sweep, uint64_t workers) {
    const Pass *pass = sweep->pass;
    const uint64_t end = blocks_in(pass->end);
    for (uint64_t size = workers; size > 0 && reached(sweep) < pass->end;) {
        checkpoint_if_due(sweep);
        const double started = clock_seconds();
        const uint64_t first = reached(sweep) / BLOCK_SIZE;
        const Range round = {first, end - first < size + size / 4 ? end : first + size};
        if (!run_round(sweep, round))
            return false;
        if (sweep->stopped)
            break;
        size = next_round_size(sweep, workers, round, started);
        if (pass->after_round)
            pass->after_round(pass->context, sweep->sums);
    }
    return true;
}

// Collective.
static bool consult_journal(Sweep *sweep) {
    const Pass *pass = sweep->pass;
    Sitting *sitting = sweep->team->sitting;
    if (!sitting || pass->at_mark || pass->deadline > 0)
        return true;
    sweep->name = (PassName){sitting->passes++, pass->key, pass->end};
    sweep->journal = sweep->executor->rank == 0 ? &sitting->journal : NULL;
    const bool had = !sweep->journal || journal_recall(sweep->journal, sweep->name, sweep->sums);
    return team_share(sweep->team, sweep->sums, had, &sweep->failure->error);
}

static bool run_the_rest(Sweep *sweep) {
    if (reached(sweep) < sweep->pass->end && reached(sweep) % BLOCK_SIZE != 0)
        sweep->sums->count--; // a short last block is run again in full
    const uint64_t workers =
        sweep->executor->total(sweep->executor, (uint64_t)sweep->team->threads);
    const bool ok = all_had_memory(sweep, sweep->crew != NULL) && run_rounds(sweep, workers);
    update_journal(sweep);
    return ok;
}

bool pass_run(const Pass *pass, const Team *team, Forest *sums, Failure *failure) {
    Sweep sweep = {.pass = pass,
                   .team = team,
                   .executor = team->executor,
                   .crew = crew_create(pass, team, sums->reducer),
                   .sums = sums,
                   .fresh = {.reducer = sums->reducer, .marks = pass->marks},
                   .gathered = {.reducer = sums->reducer},
                   .failure = failure,
                   .began = clock_seconds()};
    failure->replication = NO_REPLICATION;
    const bool ok =
        team_carries_on(team, &failure->error) && consult_journal(&sweep) && run_the_rest(&sweep);
    crew_free(sweep.crew);
    forest_free(&sweep.fresh);
    forest_free(&sweep.gathered);
    return ok;
}
