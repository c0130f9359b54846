// Numbers distinct names from 0, in the order in which they were added.
#pragma once

#include "engine/base/arena.h"

#define NOT_FOUND SIZE_MAX

// Starts as all zeros.
typedef struct {
    LIST(const char *) list;
    size_t *buckets; // a name's number plus 1, or 0
    size_t bucket_count;
} Names;

size_t names_find(const Names *names, const char *name);

// The name's number, new or not. The text must outlive the table.
size_t names_add(Arena *arena, Names *names, const char *name);
