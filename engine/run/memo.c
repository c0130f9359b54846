// Each text follows a mark, so that an empty one is not taken for the end.
#include "engine/run/memo.h"

#include "engine/run/sitting.h"

#include <string.h>

enum { TEXT_MARK = '+' };

bool memo_recall(Pilots *pilots, uint64_t purpose, Memo *memo) {
    Sitting *sitting = pilots->team->sitting;
    Executor *executor = pilots->team->executor;
    if (!sitting)
        return false;
    memo->name = (PassName){sitting->passes++, purpose_key(&pilots->job, purpose), 0};
    size_t size = 0;
    const void *kept = journal_recall_bytes(&sitting->journal, memo->name, &size);
    executor->broadcast(executor, 0, &size, sizeof size);
    char *bytes = NEW(&pilots->arena, char, size + 2);
    if (kept)
        memcpy(bytes, kept, size);
    executor->broadcast(executor, 0, bytes, size);
    for (const char *next = bytes; *next == TEXT_MARK; next += strlen(next) + 1)
        PUSH(&pilots->arena, memo->texts, next + 1);
    return memo->texts.count > 0;
}

void memo_keep(Pilots *pilots, const Memo *memo) {
    Sitting *sitting = pilots->team->sitting;
    if (!sitting || pilots->team->executor->rank != 0)
        return;
    size_t size = 0;
    for (size_t i = 0; i < memo->texts.count; i++)
        size += strlen(memo->texts.items[i]) + 2;
    size = (size / sizeof(int64_t) + 1) * sizeof(int64_t);
    char *bytes = NEW(&pilots->arena, char, size);
    char *next = bytes;
    for (size_t i = 0; i < memo->texts.count; i++) {
        *next = TEXT_MARK;
        next = stpcpy(next + 1, memo->texts.items[i]) + 1;
    }
    journal_keep_bytes(&sitting->journal, memo->name, bytes, size);
}
