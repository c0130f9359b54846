// Texts that users wrote, and places in them.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// A whole file, in UTF-8 with "\n" line ends and a closing NUL.
typedef struct {
    const char *name;
    const char *text;
    size_t length;
    bool library; // built in: errors point at its caller instead
} Source;

typedef struct {
    const Source *source; // NULL for nowhere
    uint32_t offset;      // in bytes
} Place;

#define NOWHERE ((Place){0})

// A string taken from a source, which YAML may have unindented, unquoted or folded.
typedef struct {
    const char *text; // NUL-terminated; NULL if absent
    size_t length;
    const Source *source;
    const uint32_t
        *offsets; // of each byte and of the end, in the source; NULL for the whole source
} Snippet;

typedef struct {
    unsigned line, column; // from 1; columns count characters
} Position;

Snippet source_snippet(const Source *source);
Place snippet_place(const Snippet *snippet, size_t offset);
Position place_position(Place place);

// Writes the place's line, shortened if it is long, and a caret beneath the place.
void place_excerpt(Place place, char *out, size_t size);
