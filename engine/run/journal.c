#include "engine/run/journal.h"

#include "engine/run/saved_sums.h"

#include <stdlib.h>
#include <string.h>

typedef struct JournalEntry {
    PassName name;
    size_t count, node_size;
    unsigned char *nodes;
} JournalEntry;

// A file has one row of these for each pass, and all their subtrees in one array of words.
enum { ROW_NUMBER, ROW_KEY, ROW_END, ROW_SUBTREES, ROW_WORDS, ROW_LENGTH };

static size_t bytes_of(const JournalEntry *entry) {
    return entry->count * entry->node_size;
}

void journal_free(Journal *journal) {
    for (size_t i = 0; i < journal->count; i++)
        free(journal->entries[i].nodes);
    free(journal->entries);
    *journal = (Journal){0};
}

static JournalEntry *find(const Journal *journal, uint64_t number) {
    for (size_t i = 0; i < journal->count; i++)
        if (journal->entries[i].name.number == number)
            return &journal->entries[i];
    return NULL;
}

static JournalEntry *find_or_add(Journal *journal, uint64_t number) {
    JournalEntry *entry = find(journal, number);
    if (entry)
        return entry;
    JournalEntry *entries = realloc(journal->entries, (journal->count + 1) * sizeof *entries);
    if (!entries)
        return NULL;
    journal->entries = entries;
    entries[journal->count] = (JournalEntry){.name.number = number};
    return &entries[journal->count++];
}

static void keep_copy(Journal *journal, JournalEntry entry, const void *nodes) {
    const size_t size = bytes_of(&entry);
    JournalEntry *place = size > 0 ? find_or_add(journal, entry.name.number) : NULL;
    if (!place)
        return;
    const size_t bytes = journal->bytes - bytes_of(place) + size;
    entry.nodes = bytes <= MAX_JOURNAL_BYTES ? realloc(place->nodes, size) : NULL;
    if (!entry.nodes)
        return;
    memcpy(entry.nodes, nodes, size);
    *place = entry;
    journal->bytes = bytes;
}

void journal_keep(Journal *journal, PassName name, const Forest *sums) {
    keep_copy(journal, (JournalEntry){name, sums->count, forest_node_size(sums), NULL},
              sums->nodes);
}

void journal_keep_bytes(Journal *journal, PassName name, const void *bytes, size_t size) {
    keep_copy(journal, (JournalEntry){name, 1, size, NULL}, bytes);
}

// An entry that does not fit tells of another sequence, so nothing in the journal can be trusted.
// A node size of 0 fits any.
static const JournalEntry *find_fitting(Journal *journal, PassName name, size_t node_size) {
    const JournalEntry *entry = find(journal, name.number);
    if (!entry || !entry->count)
        return NULL;
    if (entry->name.key == name.key && entry->name.end == name.end &&
        (!node_size || entry->node_size == node_size))
        return entry;
    journal_free(journal);
    return NULL;
}

const void *journal_recall_bytes(Journal *journal, PassName name, size_t *size) {
    const JournalEntry *entry = find_fitting(journal, name, 0);
    *size = entry ? bytes_of(entry) : 0;
    return entry ? entry->nodes : NULL;
}

bool journal_recall(Journal *journal, PassName name, Forest *sums) {
    const JournalEntry *entry = find_fitting(journal, name, forest_node_size(sums));
    if (!entry)
        return true;
    if (!forest_reserve(sums, entry->count))
        return false;
    sums->count = entry->count;
    memcpy(sums->nodes, entry->nodes, bytes_of(entry));
    return true;
}

void journal_save(const Journal *journal, Result *result) {
    Arena *arena = &result->arena;
    int64_t *rows = NEW(arena, int64_t, (journal->count * ROW_LENGTH));
    int64_t *words = arena_allocate(arena, journal->bytes, 1);
    size_t used = 0;
    for (size_t i = 0; i < journal->count; i++) {
        const JournalEntry *entry = &journal->entries[i];
        const uint64_t row[ROW_LENGTH] = {entry->name.number, entry->name.key, entry->name.end,
                                          entry->count, entry->node_size / sizeof *words};
        memcpy(rows + i * ROW_LENGTH, row, sizeof row);
        if (entry->count)
            memcpy(words + used, entry->nodes, bytes_of(entry));
        used += bytes_of(entry) / sizeof *words;
    }
    PUSH(arena, result->accumulators,
         (SavedArray){"journal_passes", {2, {journal->count, ROW_LENGTH}}, .integers = rows});
    PUSH(arena, result->accumulators,
         (SavedArray){"journal_words", {1, {used}}, .integers = words});
}

void journal_load(Journal *journal, const Result *result, Arena *arena) {
    const SavedArray *passes = saved_array(result, "journal_passes");
    const SavedArray *words = saved_array(result, "journal_words");
    if (!passes || !words)
        return;
    expect_fit(arena, passes->integers && words->integers);
    const size_t total = shape_count(&words->shape);
    for (size_t i = 0, used = 0; i < shape_count(&passes->shape) / ROW_LENGTH; i++) {
        uint64_t row[ROW_LENGTH];
        memcpy(row, passes->integers + i * ROW_LENGTH, sizeof row);
        if (!row[ROW_SUBTREES])
            continue;
        expect_fit(arena, row[ROW_WORDS] && row[ROW_WORDS] <= (total - used) / row[ROW_SUBTREES]);
        const JournalEntry entry = {{row[ROW_NUMBER], row[ROW_KEY], row[ROW_END]},
                                    row[ROW_SUBTREES],
                                    row[ROW_WORDS] * sizeof *row,
                                    NULL};
        keep_copy(journal, entry, words->integers + used);
        used += row[ROW_SUBTREES] * row[ROW_WORDS];
    }
}
