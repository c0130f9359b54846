// The journal has an entry for each filter: its record once it has finished, and its state till
// then.
#include "engine/filter/fleet.h"
#include "engine/run/sitting.h"

#include <stdlib.h>

// A message is a filter's number, a count of words, and those.
enum { MESSAGE_HEAD = 2 };

static PassName entry_of(const Fleet *fleet, size_t filter) {
    return (PassName){fleet->first_pass + filter, fleet->script->job->seed,
                      fleet->script->stage_runs};
}

static void restore(Fleet *fleet, size_t filter, const double *words, size_t count) {
    Member *member = &fleet->members[filter];
    if (count == fleet->script->record_size) {
        memcpy(record_of(fleet, filter), words, count * sizeof *words);
        member->finished = member->reported = true;
    } else if (is_own(fleet, filter)) {
        member->cloud = cloud_create(fleet->script, filter, record_of(fleet, filter));
        if (member->cloud && !cloud_load(member->cloud, words, count)) {
            cloud_free(member->cloud);
            member->cloud = NULL;
        }
    }
}

bool ledger_recall(Fleet *fleet, Error *error) {
    const Team *team = fleet->proceeding->team;
    Executor *executor = fleet->executor;
    Journal *journal = &team->sitting->journal;
    const size_t filters = fleet->script->request->filters;
    fleet->first_pass = team->sitting->passes;
    team->sitting->passes += filters;
    const bool resumes = executor->total(executor, journal->count) > 0;
    for (size_t filter = 0; resumes && filter < filters; filter++) {
        size_t bytes = 0;
        const void *kept = journal_recall_bytes(journal, entry_of(fleet, filter), &bytes);
        executor->broadcast(executor, 0, &bytes, sizeof bytes);
        if (!bytes)
            continue;
        double *words = malloc(bytes);
        if (words && kept)
            memcpy(words, kept, bytes);
        const bool had = team_had_memory(team, words != NULL, error) && words;
        if (had) {
            executor->broadcast(executor, 0, words, bytes);
            restore(fleet, filter, words, bytes / sizeof *words);
        }
        free(words);
        if (!had)
            return false;
    }
    return true;
}

// Counts the words of this rank's messages, and writes them unless `out` is NULL.
static size_t write_messages(Fleet *fleet, bool with_particles, double *out) {
    size_t room = with_particles ? MAX_JOURNAL_BYTES / sizeof *out : 0;
    size_t used = 0;
    const size_t filters = fleet->script->request->filters;
    room /= filters < (size_t)fleet->executor->ranks ? filters : (size_t)fleet->executor->ranks;
    for (size_t filter = 0; filter < filters; filter++) {
        Member *member = &fleet->members[filter];
        const bool news = member->finished && !member->reported;
        const size_t count = news                        ? fleet->script->record_size
                             : member->cloud && room > 0 ? cloud_saved_words(member->cloud)
                                                         : 0;
        if (!count || (!news && count > room))
            continue;
        room -= news ? 0 : count;
        if (out) {
            out[used] = (double)filter;
            out[used + 1] = (double)count;
            if (news)
                memcpy(out + used + MESSAGE_HEAD, record_of(fleet, filter), count * sizeof *out);
            else
                cloud_save(member->cloud, out + used + MESSAGE_HEAD);
            member->reported = news;
        }
        used += MESSAGE_HEAD + count;
    }
    return used;
}

// Records go first, as they make room in the journal.
static void read_messages(Fleet *fleet, const double *words, size_t total, bool records) {
    for (size_t at = 0; at < total; at += MESSAGE_HEAD + (size_t)words[at + 1]) {
        const size_t filter = (size_t)words[at];
        const size_t count = (size_t)words[at + 1];
        if (records != (count == fleet->script->record_size))
            continue;
        if (records)
            restore(fleet, filter, words + at + MESSAGE_HEAD, count);
        journal_keep_bytes(&fleet->proceeding->team->sitting->journal, entry_of(fleet, filter),
                           words + at + MESSAGE_HEAD, count * sizeof *words);
    }
}

bool ledger_update(Fleet *fleet, bool with_particles, Error *error) {
    Executor *executor = fleet->executor;
    const size_t count = write_messages(fleet, with_particles, NULL);
    const size_t total = (size_t)executor->total(executor, count);
    if (!total)
        return true;
    const bool gathers = executor->ranks > 1 && executor->rank == 0;
    double *own = calloc(count + 1, sizeof *own);
    double *all = gathers ? calloc(total, sizeof *all) : NULL;
    const bool had =
        team_had_memory(fleet->proceeding->team, own && (all || !gathers), error) && own;
    if (had) {
        write_messages(fleet, with_particles, own);
        if (executor->ranks > 1)
            executor->gather(executor, own, count, sizeof *own, all);
    }
    if (had && executor->rank == 0) {
        read_messages(fleet, all ? all : own, total, true);
        read_messages(fleet, all ? all : own, total, false);
    }
    free(own);
    free(all);
    return had;
}
