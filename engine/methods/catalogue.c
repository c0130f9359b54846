// Lists the library. A definition's summary is the first paragraph of the comment above it, and its
// section is its folder. One whose name starts with an underscore is left out.
#include "engine/methods/catalogue.h"

#include "engine/trace/steps.h"

typedef struct {
    Arena arena;
    CatalogueListener *listen;
    void *context;
} Lister;

static const char *line_start(const char *text, const char *within) {
    while (within > text && within[-1] != '\n')
        within--;
    return within;
}

static const char *comment_start(const char *text, const char *line) {
    while (line > text && *line_start(text, line - 1) == '#')
        line = line_start(text, line - 1);
    return line;
}

static const char *first_paragraph(Arena *arena, const char *comment) {
    const char *summary = "";
    for (; strncmp(comment, "# ", 2) == 0; comment += strcspn(comment, "\n") + 1)
        summary = arena_format(arena, "%s%s%.*s", summary, *summary ? " " : "",
                               (int)strcspn(comment + 2, "\n"), comment + 2);
    return summary;
}

static const char *on_one_line(Arena *arena, const char *text, size_t length) {
    char *line = NEW(arena, char, length + 1);
    for (size_t i = 0, used = 0; i < length; i++)
        if (!strchr(" \n", text[i]) || (used && line[used - 1] != ' '))
            line[used++] = (char)(text[i] == '\n' ? ' ' : text[i]);
    return line;
}

static void list_definition(Lister *lister, const Definition *definition) {
    Arena *arena = &lister->arena;
    const Source *source = definition->place.source;
    const char *name = source->text + definition->start;
    const char *comment = comment_start(source->text, line_start(source->text, name));
    const CatalogueEntry entry = {
        .section = arena_string(arena, source->name, strcspn(source->name, "/")),
        .name = definition->name,
        .signature = on_one_line(arena, name, definition->signature_end - definition->start),
        .summary = first_paragraph(arena, comment),
        .text = arena_string(arena, comment, (size_t)(source->text + definition->end - comment))};
    lister->listen(lister->context, &entry);
}

static void list_all(void *context) {
    Lister *lister = context;
    for (size_t i = 0; builtin_at(i); i++) {
        const Builtin *builtin = builtin_at(i);
        const CatalogueEntry entry = {
            "functions", builtin->name,
            arena_format(&lister->arena, "%s(%s)", builtin->name, builtin->arguments),
            builtin->summary, NULL};
        if (builtin->summary)
            lister->listen(lister->context, &entry);
    }
    Library *library = library_index(&lister->arena);
    for (size_t i = 0; i < library->names.list.count; i++)
        if (library->names.list.items[i][0] != '_')
            list_definition(lister, library_find(library, library->names.list.items[i]));
}

bool catalogue_list(CatalogueListener *listen, void *context, Error *error) {
    Lister lister = {.listen = listen, .context = context};
    const bool listed = arena_guard(&lister.arena, error, list_all, &lister);
    arena_free(&lister.arena);
    return listed;
}
