#include "engine/language/library.h"

#include "models/library.h"

#include <string.h>

typedef struct LibraryEntry {
    const Source *source;
    const Definition *definition; // NULL until its file is parsed
} Entry;

static const char *next_line(const char *line) {
    line += strcspn(line, "\n");
    return line + (*line == '\n');
}

// A definition of a file's own starts its line; a law's members are indented.
static void index_file(Library *library, const Source *source) {
    Arena *arena = library->arena;
    for (const char *line = source->text; *line; line = next_line(line)) {
        if (strncmp(line, "def ", 4) != 0 && strncmp(line, "law ", 4) != 0)
            continue;
        const char *name = arena_string(arena, line + 4, strcspn(line + 4, "("));
        if (names_add(arena, &library->names, name) < library->entries.count)
            refuse(arena, (Place){source, (uint32_t)(line - source->text)},
                   "the library defines '%s' twice", name);
        PUSH(arena, library->entries, (Entry){source, NULL});
    }
}

Library *library_index(Arena *arena) {
    Library *library = NEW(arena, Library, 1);
    library->arena = arena;
    for (const LibraryFile *file = library_files; file->name; file++) {
        Source *source = NEW(arena, Source, 1);
        *source = (Source){file->name, file->text, strlen(file->text), .library = true};
        index_file(library, source);
    }
    return library;
}

typedef struct {
    Library *library;
    const Source *source;
} Request;

static void parse_entries(void *context) {
    const Request *request = context;
    Library *library = request->library;
    const Snippet whole = source_snippet(request->source);
    const Definition *file = parse_file(library->arena, &whole);
    for (size_t i = 0; i < file->members.count; i++) {
        const size_t number = names_find(&library->names, file->members.items[i]->name);
        if (number != NOT_FOUND)
            library->entries.items[number].definition = file->members.items[i];
    }
}

// Under a guard, a fault in the library's own text goes to that guard, like any other refusal.
const Definition *library_find(Library *library, const char *name) {
    const size_t number = names_find(&library->names, name);
    if (number == NOT_FOUND)
        return NULL;
    const Entry *entry = &library->entries.items[number];
    Request request = {library, entry->source};
    if (!entry->definition && library->arena->escape)
        parse_entries(&request);
    else if (!entry->definition)
        arena_guard(library->arena, &(Error){0}, parse_entries, &request);
    return entry->definition;
}
