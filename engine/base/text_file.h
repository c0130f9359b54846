// Reads text as people save it.
#pragma once

#include "engine/base/arena.h"

enum { MAX_TEXT_BYTES = 32 << 20 };

// Reads and decodes the file, which becomes the source's name. Refuses at `asked_at` if it cannot.
const Source *text_file_read(Arena *arena, const char *path, Place asked_at);

typedef struct {
    size_t most_bytes;
    const char *encoding; // as iconv names it, for a file that marks none; NULL to guess
} TextRules;

const Source *text_file_read_as(Arena *arena, const char *path, TextRules rules, Place asked_at);
bool text_encoding_is_known(const char *encoding);

// Refuses all but a plain file.
size_t file_size(Arena *arena, const char *path, Place asked_at);

// The files that a job once read, as its result keeps them.
typedef struct {
    LIST(Source) files;
} Shelf;

// NULL if none was read by that name.
const Source *shelf_find(const Shelf *shelf, const char *path);

// Takes UTF-8, UTF-16, UTF-32 or else Windows-1252, with any line ends, and copies what it keeps.
const Source *text_decode(Arena *arena, const char *name, const char *bytes, size_t size,
                          Place asked_at);

// The path of `path` as seen from the folder of the file `beside`.
const char *text_file_beside(Arena *arena, const char *beside, const char *path);
