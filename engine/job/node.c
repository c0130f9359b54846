#include "engine/job/node.h"

#include "engine/base/utf8.h"
#include "engine/job/yaml_advice.h"

#include <stdlib.h>
#include <string.h>
#include <yaml.h>

enum {
    BYTES_PER_NODE = 32, // a long text weighs as much as many nodes
    MAX_DIRECTIVES = 100,
};

typedef struct {
    const char *name;
    const Node *node;
    size_t weight;
} Anchor;

typedef struct {
    Arena *arena;
    const Source *source;
    yaml_parser_t parser;
    yaml_event_t event;
    size_t characters, bytes; // one point of the text: libyaml counts the first, places the second
    size_t weight;            // of all nodes so far, with aliases written out
    LIST(Anchor) anchors;
    const Node *root;
} Loader;

static Place place_of(Loader *loader, yaml_mark_t mark) {
    const Source *source = loader->source;
    if (mark.index < loader->characters)
        loader->characters = loader->bytes = 0;
    for (; loader->characters < mark.index && loader->bytes < source->length; loader->characters++)
        while (utf8_continues(source->text[++loader->bytes])) {
        }
    return (Place){source, (uint32_t)loader->bytes};
}

static _Noreturn void refuse_syntax(Loader *loader) {
    const yaml_parser_t *parser = &loader->parser;
    if (parser->error == YAML_MEMORY_ERROR) {
        error_set(loader->arena->error, STATUS_FAILED, NOWHERE, "out of memory");
        arena_escape(loader->arena);
    }
    const Place place = parser->error == YAML_READER_ERROR
                            ? (Place){loader->source, (uint32_t)parser->problem_offset}
                            : place_of(loader, parser->problem_mark);
    refuse_yaml(loader->arena, &(YamlFault){.problem = parser->problem,
                                            .place = place,
                                            .context = parser->context ? parser->context : "",
                                            .opened = place_of(loader, parser->context_mark)});
}

static yaml_event_type_t advance(Loader *loader) {
    yaml_event_delete(&loader->event);
    if (!yaml_parser_parse(&loader->parser, &loader->event))
        refuse_syntax(loader);
    return loader->event.type;
}

static void add_weight(Loader *loader, size_t weight, Place place) {
    loader->weight += weight;
    if (loader->weight > MAX_NODES)
        refuse(loader->arena, place,
               "the job holds more than the limit of %d values, with its aliases written out",
               MAX_NODES);
}

static const Node *resolve_alias(Loader *loader, Place place) {
    const char *name = (const char *)loader->event.data.alias.anchor;
    for (size_t i = loader->anchors.count; i-- > 0;) {
        const Anchor *anchor = &loader->anchors.items[i];
        if (strcmp(anchor->name, name) == 0) {
            add_weight(loader, anchor->weight, place);
            return anchor->node;
        }
    }
    refuse(loader->arena, place, "the alias '*%.60s' needs a finished '&%.60s' before it", name,
           name);
}

static ScalarStyle style_of(yaml_scalar_style_t style) {
    switch (style) {
    case YAML_SINGLE_QUOTED_SCALAR_STYLE: return STYLE_SINGLE_QUOTED;
    case YAML_DOUBLE_QUOTED_SCALAR_STYLE: return STYLE_DOUBLE_QUOTED;
    case YAML_LITERAL_SCALAR_STYLE: return STYLE_LITERAL;
    case YAML_FOLDED_SCALAR_STYLE: return STYLE_FOLDED;
    default: return STYLE_PLAIN;
    }
}

static void load_scalar(Loader *loader, Node *node) {
    const char *text = (const char *)loader->event.data.scalar.value;
    const size_t length = loader->event.data.scalar.length;
    if (strlen(text) != length)
        refuse(loader->arena, node->place, "this text holds a NUL character");
    add_weight(loader, length / BYTES_PER_NODE, node->place);
    node->style = style_of(loader->event.data.scalar.style);
    node->end = place_of(loader, loader->event.end_mark).offset;
    const bool null = length == 0 || strcmp(text, "~") == 0 || strcmp(text, "null") == 0;
    if (null && node->style == STYLE_PLAIN)
        return;
    node->kind = NODE_SCALAR;
    node->text = arena_string(loader->arena, text, length);
}

static int by_text_then_place(const void *left, const void *right) {
    const Node *a = *(const Node *const *)left;
    const Node *b = *(const Node *const *)right;
    const int order = strcmp(a->text, b->text);
    return order ? order
                 : (a->place.offset > b->place.offset) - (a->place.offset < b->place.offset);
}

const Node *node_find_repeat(const Node **scalars, size_t count) {
    qsort((void *)scalars, count, sizeof(const Node *), by_text_then_place);
    const Node *first = NULL;
    for (size_t i = 1; i < count; i++)
        if (strcmp(scalars[i - 1]->text, scalars[i]->text) == 0 &&
            (!first || scalars[i]->place.offset < first->place.offset))
            first = scalars[i];
    return first;
}

static void check_keys(Arena *arena, const Node *mapping) {
    const Node **keys = NEW(arena, const Node *, mapping->count);
    for (size_t i = 0; i < mapping->count; i++) {
        keys[i] = mapping->entries[i].key;
        if (keys[i]->kind != NODE_SCALAR)
            refuse(arena, keys[i]->place, "expected a name as the key");
    }
    const Node *repeat = node_find_repeat(keys, mapping->count);
    if (repeat)
        refuse(arena, repeat->place, "the key '%.60s' is repeated; keep only one", repeat->text);
}

static const Node *load_node(Loader *loader, int depth);

static void load_entries(Loader *loader, Node *node, int depth) {
    if (depth >= MAX_NESTING)
        refuse(loader->arena, node->place, "this is nested deeper than the limit of %d levels",
               MAX_NESTING);
    node->kind = loader->event.type == YAML_MAPPING_START_EVENT ? NODE_MAPPING : NODE_LIST;
    const yaml_event_type_t end =
        node->kind == NODE_MAPPING ? YAML_MAPPING_END_EVENT : YAML_SEQUENCE_END_EVENT;
    LIST(Entry) entries = {0};
    while (advance(loader) != end) {
        Entry entry = {0};
        if (node->kind == NODE_MAPPING) {
            entry.key = load_node(loader, depth + 1);
            advance(loader);
        }
        entry.value = load_node(loader, depth + 1);
        PUSH(loader->arena, entries, entry);
    }
    node->entries = entries.items;
    node->count = entries.count;
    if (node->kind == NODE_MAPPING)
        check_keys(loader->arena, node);
}

static const char *anchor_name(Loader *loader) {
    const yaml_event_t *event = &loader->event;
    const yaml_char_t *name = event->data.scalar.anchor;
    if (event->type == YAML_SEQUENCE_START_EVENT)
        name = event->data.sequence_start.anchor;
    else if (event->type == YAML_MAPPING_START_EVENT)
        name = event->data.mapping_start.anchor;
    return name ? arena_format(loader->arena, "%s", (const char *)name) : NULL;
}

// Loads the node that the current event begins.
static const Node *load_node(Loader *loader, int depth) {
    const Place place = place_of(loader, loader->event.start_mark);
    if (loader->event.type == YAML_ALIAS_EVENT)
        return resolve_alias(loader, place);
    const char *anchor = anchor_name(loader);
    const size_t weight_before = loader->weight;
    add_weight(loader, 1, place);
    Node *node = NEW(loader->arena, Node, 1);
    *node = (Node){.kind = NODE_EMPTY, .place = place, .text = ""};
    if (loader->event.type == YAML_SCALAR_EVENT)
        load_scalar(loader, node);
    else
        load_entries(loader, node, depth);
    if (anchor && loader->anchors.count == MAX_ANCHORS)
        refuse(loader->arena, place, "the job has more than the limit of %d anchors", MAX_ANCHORS);
    if (anchor)
        PUSH(loader->arena, loader->anchors,
             (Anchor){anchor, node, loader->weight - weight_before});
    return node;
}

static void load_stream(void *context) {
    Loader *loader = context;
    advance(loader);
    while (advance(loader) == YAML_DOCUMENT_START_EVENT) {
        const Place start = place_of(loader, loader->event.start_mark);
        advance(loader);
        const Node *root = load_node(loader, 0);
        advance(loader);
        if (root->kind == NODE_EMPTY)
            continue;
        if (loader->root->kind != NODE_EMPTY)
            refuse(loader->arena, start,
                   "a second YAML document starts here; keep one job to a file");
        loader->root = root;
    }
}

// libyaml's time grows with the square of their number.
static void limit_directives(Arena *arena, const Source *source) {
    size_t count = 0;
    for (uint32_t i = 0; i < source->length; i++)
        if (source->text[i] == '%' && strncmp(source->text + i, "%TAG", 4) == 0 &&
            ++count > MAX_DIRECTIVES)
            refuse(arena, (Place){source, i}, "the job has more than the limit of %d directives",
                   MAX_DIRECTIVES);
}

const Node *node_parse(Arena *arena, const Source *source) {
    limit_directives(arena, source);
    Node *empty = NEW(arena, Node, 1);
    *empty = (Node){.kind = NODE_EMPTY, .place = {source, 0}, .text = ""};
    Loader loader = {.arena = arena, .source = source, .root = empty};
    if (!yaml_parser_initialize(&loader.parser))
        refuse_syntax(&loader);
    yaml_parser_set_encoding(&loader.parser, YAML_UTF8_ENCODING);
    yaml_parser_set_input_string(&loader.parser, (const yaml_char_t *)source->text, source->length);
    const bool loaded = arena_guard(arena, arena->error, load_stream, &loader);
    yaml_event_delete(&loader.event);
    yaml_parser_delete(&loader.parser);
    if (!loaded)
        arena_escape(arena);
    return loader.root;
}
