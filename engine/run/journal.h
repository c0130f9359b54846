// The sums of a run's passes, by their place in its sequence.
#pragma once

#include "engine/result/result.h"
#include "engine/statistics/forest.h"

// Passes that do not fit are left out, and so run again.
enum { MAX_JOURNAL_BYTES = 128 << 20 };

// What tells one pass from another.
typedef struct {
    uint64_t number, key, end;
} PassName;

// Starts as all zeros.
typedef struct {
    struct JournalEntry *entries;
    size_t count, bytes;
} Journal;

void journal_free(Journal *journal);

// Replaces the pass's entry. Short of room or memory, it keeps what it had.
void journal_keep(Journal *journal, PassName name, const Forest *sums);

// Replaces the sums with the pass's entry, if there is one. False if memory runs out.
bool journal_recall(Journal *journal, PassName name, Forest *sums);

// The same for any bytes, in whole words of 8. NULL if there are none.
void journal_keep_bytes(Journal *journal, PassName name, const void *bytes, size_t size);
const void *journal_recall_bytes(Journal *journal, PassName name, size_t *size);

// These two run under a guard of the arena, which for the first is the result's.
void journal_save(const Journal *journal, Result *result);
void journal_load(Journal *journal, const Result *result, Arena *arena);
