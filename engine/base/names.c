#include "engine/base/names.h"

#include "engine/base/hash.h"

#include <string.h>

static size_t *bucket_of(const Names *names, const char *name) {
    const size_t mask = names->bucket_count - 1;
    size_t at = hash_text(name) & mask;
    while (names->buckets[at] && strcmp(names->list.items[names->buckets[at] - 1], name) != 0)
        at = (at + 1) & mask;
    return &names->buckets[at];
}

size_t names_find(const Names *names, const char *name) {
    return names->bucket_count ? *bucket_of(names, name) - 1 : NOT_FOUND;
}

static void grow(Arena *arena, Names *names) {
    names->bucket_count = names->bucket_count ? 4 * names->bucket_count : 16;
    names->buckets = NEW(arena, size_t, names->bucket_count);
    for (size_t i = 0; i < names->list.count; i++)
        *bucket_of(names, names->list.items[i]) = i + 1;
}

size_t names_add(Arena *arena, Names *names, const char *name) {
    if (2 * names->list.count >= names->bucket_count)
        grow(arena, names);
    size_t *bucket = bucket_of(names, name);
    if (!*bucket) {
        PUSH(arena, names->list, name);
        *bucket = names->list.count;
    }
    return *bucket - 1;
}
