#define _XOPEN_SOURCE 700 // NOLINT: for realpath

#include "engine/language/model.h"

#include "engine/base/text_file.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_USED_FILES = 200 };

typedef struct {
    Arena *arena;
    Model *model;
    const Shelf *shelf;
    Names paths; // resolved, so that a file is read once however it is spelt
} Loader;

static void enter(Arena *arena, Dictionary *dictionary, const Definition *file) {
    for (size_t i = 0; i < file->members.count; i++) {
        const Definition *member = file->members.items[i];
        const size_t number = names_add(arena, &dictionary->names, member->name);
        if (number < dictionary->definitions.count) {
            const Place first = dictionary->definitions.items[number]->place;
            refuse(arena, member->place, "'%s' is already defined, at %s:%u", member->name,
                   first.source->name, place_position(first).line);
        }
        PUSH(arena, dictionary->definitions, member);
    }
}

static const Definition *parse_source(Arena *arena, const Source *source) {
    const Snippet whole = source_snippet(source);
    const Definition *file = parse_file(arena, &whole);
    if (file->body.count)
        refuse(arena, file->body.items[0]->place,
               "a used file holds only def, law and use; move this statement to the model");
    return file;
}

static bool is_new(Loader *loader, const char *path) {
    if (loader->shelf && !shelf_find(loader->shelf, path))
        return false; // it was another spelling of a file that is there
    char resolved[PATH_MAX];
    const char *key = !loader->shelf && realpath(path, resolved) ? resolved : path;
    const size_t known = loader->paths.list.count;
    return names_add(loader->arena, &loader->paths, arena_format(loader->arena, "%s", key)) ==
           known;
}

static void load(Loader *loader, const Definition *file) {
    Arena *arena = loader->arena;
    for (size_t i = 0; i < file->uses.count; i++) {
        const Use *use = &file->uses.items[i];
        const char *path = text_file_beside(arena, use->place.source->name, use->path);
        if (!is_new(loader, path))
            continue;
        if (loader->model->included.count == MAX_USED_FILES)
            refuse(arena, use->place, "too many used files: the limit is %d", MAX_USED_FILES);
        const Source *source = loader->shelf ? shelf_find(loader->shelf, path)
                                             : text_file_read(arena, path, use->place);
        PUSH(arena, loader->model->included, source);
        load(loader, parse_source(arena, source));
    }
    enter(arena, &loader->model->own, file);
}

const Model *model_load(Arena *arena, const Snippet *text, const Shelf *shelf) {
    Loader loader = {.arena = arena, .shelf = shelf, .model = NEW(arena, Model, 1)};
    loader.model->main = parse_file(arena, text);
    load(&loader, loader.model->main);
    loader.model->library = library_index(arena);
    return loader.model;
}

static const Definition *look_up(const Dictionary *dictionary, const char *name) {
    const size_t number = names_find(&dictionary->names, name);
    return number == NOT_FOUND ? NULL : dictionary->definitions.items[number];
}

const Definition *model_find(const Model *model, const char *name, bool from_library) {
    const Definition *own = from_library ? NULL : look_up(&model->own, name);
    return own ? own : library_find(model->library, name);
}

const Definition *member_find(const Definition *law, const char *name) {
    for (size_t i = 0; i < law->members.count; i++)
        if (strcmp(law->members.items[i]->name, name) == 0)
            return law->members.items[i];
    return NULL;
}
