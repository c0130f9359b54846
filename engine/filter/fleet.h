// All the filters of a run. Filter k stays on rank k mod ranks.
#pragma once

#include "engine/filter/cloud.h"
#include "engine/run/procedure.h"

typedef struct {
    Cloud *cloud; // while it runs on this rank
    bool finished;
    bool reported; // to rank 0, as finished
    enum {
        TURN_NONE,
        TURN_FIRST,
        TURN_SECOND
    } turn; // in this shift: those that have begun go first
} Member;

typedef struct {
    Proceeding *proceeding;
    const Script *script;
    Executor *executor;
    Member *members;
    double *records; // one for each filter
    Worker *workers; // one for each thread
    size_t first_pass;
} Fleet;

static inline bool is_own(const Fleet *fleet, size_t filter) {
    return filter % (size_t)fleet->executor->ranks == (size_t)fleet->executor->rank;
}

static inline double *record_of(const Fleet *fleet, size_t filter) {
    return fleet->records + filter * fleet->script->record_size;
}

// All are collective.

// fleet.c: runs every filter to its end, and gives every rank their records.
const double *run_filters(Proceeding *proceeding, const Script *script);

// ledger.c: takes up what an earlier sitting left in the journal.
bool ledger_recall(Fleet *fleet, Error *error);

// Brings the records of the filters that have finished to rank 0 and its journal; and, if asked,
// the particles of those that have not, as far as they fit.
bool ledger_update(Fleet *fleet, bool with_particles, Error *error);
