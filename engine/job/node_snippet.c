// Finds each byte of a scalar in the source. Unindenting and folding change only white space, so
// the other characters of the two texts pair up in order, once escapes count as one.
#include "engine/job/node.h"

#include "engine/base/utf8.h"

#include <stdlib.h>
#include <string.h>

// How one character is spelt in the source.
typedef struct {
    size_t size;
    bool white;
} Spelling;

static bool is_white(long code) {
    return code == ' ' || code == '\t' || code == '\n' || code == '\r';
}

static Spelling escape_at(const char *text) {
    const size_t digits = text[1] == 'x' ? 2 : text[1] == 'u' ? 4 : text[1] == 'U' ? 8 : 0;
    if (digits == 0)
        return (Spelling){2, strchr("nrt \t\n", text[1]) != NULL};
    char code[9] = {0};
    strncpy(code, text + 2, digits);
    return (Spelling){2 + digits, is_white(strtol(code, NULL, 16))};
}

static Spelling spelling_at(const char *text, ScalarStyle style) {
    if (style == STYLE_DOUBLE_QUOTED && text[0] == '\\')
        return escape_at(text);
    if (style == STYLE_SINGLE_QUOTED && text[0] == '\'')
        return (Spelling){2, false};
    size_t size = 1;
    while (utf8_continues(text[size]))
        size++;
    return (Spelling){size, is_white(text[0])};
}

// Passes the anchor, the tag, and the opening quote or the line of the | or >.
static size_t content_start(const Node *node) {
    const char *text = node->place.source->text;
    size_t at = node->place.offset;
    while (text[at] == '&' || text[at] == '!' || text[at] == '#') {
        at += strcspn(text + at, text[at] == '#' ? "\n" : " \t\n");
        at += strspn(text + at, " \t\n");
    }
    if (node->style == STYLE_LITERAL || node->style == STYLE_FOLDED)
        at += strcspn(text + at, "\n");
    return at + (node->style != STYLE_PLAIN);
}

Snippet node_snippet(Arena *arena, const Node *node) {
    const char *source = node->place.source->text;
    const size_t length = strlen(node->text);
    char *text = arena_string(arena, node->text, length);
    uint32_t *offsets = NEW(arena, uint32_t, length + 1);
    size_t at = content_start(node);
    for (size_t i = 0; i < length; i++) {
        if (utf8_continues(text[i])) {
            offsets[i] = offsets[i - 1];
            continue;
        }
        const bool white = is_white(text[i]);
        while (!white && at < node->end && spelling_at(source + at, node->style).white)
            at += spelling_at(source + at, node->style).size;
        offsets[i] = at < node->end ? (uint32_t)at : node->end;
        if (at < node->end && spelling_at(source + at, node->style).white == white)
            at += spelling_at(source + at, node->style).size;
        if (text[i] == '\r')
            text[i] = ' ';
    }
    // The end lies on the scalar's last line, not at the next key.
    const bool ends_line = length > 0 && text[length - 1] == '\n';
    offsets[length] = ends_line ? offsets[length - 1] : at < node->end ? (uint32_t)at : node->end;
    return (Snippet){text, length, node->place.source, offsets};
}
