// Reads text as people save it.
#pragma once

#include "engine/base/arena.h"

// Reads and decodes the file, which becomes the source's name. Refuses at `asked_at` if it cannot.
const Source *text_file_read(Arena *arena, const char *path, Place asked_at);

// The path of `path` as seen from the folder of the file `beside`.
const char *text_file_beside(Arena *arena, const char *beside, const char *path);
