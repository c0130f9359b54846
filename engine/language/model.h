// A model with all that it can call: its own definitions, those of the files it uses, the library.
#pragma once

#include "engine/base/text_file.h"
#include "engine/language/library.h"

typedef struct {
    Names names;
    LIST(const Definition *) definitions; // by the name's number
} Dictionary;

typedef struct Model {
    const Definition *main;
    Dictionary own;
    Library *library;
    LIST(const Source *) included;
} Model;

// Used files come from the shelf, or from the disk if it is NULL.
const Model *model_load(Arena *arena, const Snippet *text, const Shelf *shelf);

// A user's definition hides the library's, but not from the library itself. NULL if there is none.
const Definition *model_find(const Model *model, const char *name, bool from_library);

const Definition *member_find(const Definition *law, const char *name);
