// A YAML document as a tree in which every part knows its place.
#pragma once

#include "engine/base/arena.h"

enum { MAX_NESTING = 32, MAX_NODES = 1000000, MAX_ANCHORS = 1000 };

typedef enum { NODE_EMPTY, NODE_SCALAR, NODE_LIST, NODE_MAPPING } NodeKind;

typedef enum {
    STYLE_PLAIN,
    STYLE_SINGLE_QUOTED,
    STYLE_DOUBLE_QUOTED,
    STYLE_LITERAL, // |
    STYLE_FOLDED,  // >
} ScalarStyle;

typedef struct Node Node;

typedef struct {
    const Node *key; // a scalar, unique in its mapping; NULL in a list
    const Node *value;
} Entry;

struct Node {
    NodeKind kind;
    ScalarStyle style;
    Place place;
    uint32_t end;     // in the source, of a scalar
    const char *text; // "" unless a scalar
    const Entry *entries;
    size_t count;
};

// The source's one document, with its aliases resolved. Refuses all else.
const Node *node_parse(Arena *arena, const Source *source);

// A scalar's text, with the place of each byte.
Snippet node_snippet(Arena *arena, const Node *node);

// The first of the scalars that repeats an earlier one, or NULL. Reorders them.
const Node *node_find_repeat(const Node **scalars, size_t count);
