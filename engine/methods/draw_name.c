#include "engine/methods/draw_name.h"

#include "engine/base/nearest.h"

enum { MOST_SEEN = 40 };

static bool is_path(const Expression *path) {
    for (size_t k = 1; path->kind == EXPRESSION_INDEX && k < path->parts.count; k++)
        if (path->parts.items[k]->kind != EXPRESSION_NUMBER)
            return false;
    const Expression *name = target_name(path);
    return name->kind == EXPRESSION_NAME ||
           (name->kind == EXPRESSION_FIELD && is_path(name->parts.items[0]));
}

DrawName draw_name_of(Arena *arena, const Snippet *text) {
    const Expression *path = returned_expression(parse_expression(arena, text));
    if (!is_path(path))
        refuse(arena, snippet_place(text, 0),
               "expected the name of a draw, as in X, \"Y[10]\" or S.inner");
    return (DrawName){text, path, false};
}

static bool sets(const Statement *statement, const char *name) {
    for (size_t i = 0; i < statement->targets.count; i++)
        if (strcmp(target_name(statement->targets.items[i])->name, name) == 0)
            return true;
    return false;
}

static bool matches(Tracer *tracer, const Expression *path, const Site *site) {
    const Expression *name = target_name(path);
    if (!site || !sets(site->statement, name->name) ||
        !(name->kind == EXPRESSION_FIELD ? matches(tracer, name->parts.items[0], site->parent)
                                         : !site->parent))
        return false;
    for (size_t k = 0; path != name && k + 1 < path->parts.count; k++) {
        if (k < site->index_count && !is_constant(site->indices[k]))
            refuse(tracer->arena, path->place,
                   "which element of '%s' is drawn varies as the model runs; name the whole of it",
                   name->name);
        if (k == site->index_count ||
            term_value(site->indices[k]) != path->parts.items[k + 1]->number)
            return false;
    }
    return true;
}

bool draw_name_matches(Tracer *tracer, DrawName *name) {
    const bool found = matches(tracer, name->path, tracer->site);
    name->found |= found;
    return found;
}

DrawName *draw_names_match(Tracer *tracer, const DrawNames *names) {
    DrawName *first = NULL;
    for (size_t i = names->count; i-- > 0;)
        if (draw_name_matches(tracer, &names->items[i]))
            first = &names->items[i];
    return first;
}

bool draw_name_encloses(Tracer *tracer, const DrawName *name) {
    const Site *site = tracer->site;
    while (site && !matches(tracer, name->path, site))
        site = site->parent;
    return site != NULL;
}

bool draw_name_enters(Tracer *tracer, const DrawName *name, const char *inner) {
    for (const Expression *part = target_name(name->path); part->kind == EXPRESSION_FIELD;
         part = target_name(part->parts.items[0]))
        if (strcmp(part->name, inner) == 0 && matches(tracer, part->parts.items[0], tracer->site))
            return true;
    return false;
}

const char *site_name(Arena *arena, const Site *site) {
    const char *name = target_name(site->statement->targets.items[0])->name;
    return site->parent ? arena_format(arena, "%s.%s", site_name(arena, site->parent), name) : name;
}

void note_draw(Tracer *tracer, DrawsSeen *seen) {
    for (size_t i = 0; i < seen->statements.count; i++)
        if (seen->statements.items[i] == tracer->site->statement)
            return;
    if (seen->statements.count == MOST_SEEN)
        return;
    PUSH(tracer->arena, seen->statements, tracer->site->statement);
    names_add(tracer->arena, &seen->names, site_name(tracer->arena, tracer->site));
}

const char *list_draws(Arena *arena, const DrawsSeen *seen) {
    const char *list = seen->names.list.count ? "Its draws include" : "It draws nothing";
    for (size_t i = 0; i < seen->names.list.count; i++)
        list = arena_format(arena, "%s%s %s", list, i ? "," : "", seen->names.list.items[i]);
    return list;
}

void demand_found(Arena *arena, const DrawName *name, const DrawsSeen *seen) {
    if (name->found)
        return;
    Nearest nearest = {.wanted = name->text->text};
    for (size_t i = 0; i < seen->names.list.count; i++)
        nearest_offer(&nearest, seen->names.list.items[i]);
    refuse(arena, snippet_place(name->text, 0), "the model never draws '%s' with ~%s\n%s.",
           name->text->text, nearest_hint(arena, &nearest), list_draws(arena, seen));
}
