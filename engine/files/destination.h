// A file that is replaced whole or not at all, whenever the process or the machine stops.
#pragma once

#include "engine/base/error.h"

enum { PATH_SIZE = 4096 };

typedef struct {
    const char *path;
    bool replace;            // else a file that is there is kept under a numbered name
    char kept_as[PATH_SIZE]; // that name, once it is so; else ""
} Destination;

// Refuses a place where destination_write would fail.
bool destination_check(const Destination *destination, Error *error);

// Writes a temporary file beside it, syncs that, and renames it into place.
bool destination_write(Destination *destination, const void *bytes, size_t size, Error *error);

// The path of a hidden file that serves `path`, and lies beside it.
void hidden_path(const char *path, const char *ending, char out[PATH_SIZE]);

// Removes the temporary files of writers that were killed.
void destination_sweep(const char *path);

bool is_same_file(const char *path, const char *other);

// The last part of the path, and the dot of its extension or else its end.
const char *path_name(const char *path);
const char *path_extension(const char *path);
