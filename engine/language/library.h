// The built-in definitions. A file is parsed when one of its names is first asked for, since
// parsing all of them would take longer than a small job does.
#pragma once

#include "engine/language/syntax.h"

typedef struct {
    Arena *arena;
    Names names;
    LIST(struct LibraryEntry) entries; // by the name's number
} Library;

Library *library_index(Arena *arena);

// NULL if there is none, or if memory runs out. It needs no guard, and is for one thread at a time.
const Definition *library_find(Library *library, const char *name);
