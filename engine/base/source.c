#include "engine/base/source.h"

#include <stdio.h>

enum { EXCERPT_REACH = 100 }; // bytes shown on each side of the caret

static bool continues_character(char byte) {
    return ((unsigned char)byte & 0xC0U) == 0x80U;
}

Snippet source_snippet(const Source *source) {
    return (Snippet){.text = source->text, .length = source->length, .source = source};
}

Place snippet_place(const Snippet *snippet, size_t offset) {
    return (Place){snippet->source, snippet->offsets ? snippet->offsets[offset] : (uint32_t)offset};
}

Position place_position(Place place) {
    Position position = {1, 1};
    for (size_t i = 0; i < place.offset; i++) {
        if (place.source->text[i] == '\n')
            position = (Position){position.line + 1, 1};
        else if (!continues_character(place.source->text[i]))
            position.column++;
    }
    return position;
}

// Control characters could drive the reader's terminal, and a tab would misplace the caret.
static char printable(char byte) {
    return (char)((unsigned char)byte < ' ' || byte == '\x7f' ? ' ' : byte);
}

void place_excerpt(Place place, char *out, size_t size) {
    const char *text = place.source->text;
    size_t start = place.offset;
    while (start > 0 && text[start - 1] != '\n' && place.offset - start < EXCERPT_REACH)
        start--;
    while (start < place.offset && continues_character(text[start]))
        start++;
    size_t end = place.offset;
    while (end < place.source->length && text[end] != '\n' && end - place.offset < EXCERPT_REACH)
        end++;
    while (end > place.offset && continues_character(text[end]))
        end--;

    char line[2 * EXCERPT_REACH + 1] = {0};
    int indent = 0;
    for (size_t i = start; i < end; i++) {
        line[i - start] = printable(text[i]);
        indent += i < place.offset && !continues_character(text[i]);
    }
    (void)snprintf(out, size, "  %s\n  %*s^", line, indent, "");
}
