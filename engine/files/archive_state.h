// What the parts of the archive share.
#pragma once

#include "engine/files/archive.h"

#include <hdf5.h>

struct Archive {
    Arena *arena;
    const char *path;  // NULL while writing
    size_t most_bytes; // that one dataset may claim
    uint64_t checksum;
    LIST(hid_t) held;    // open handles, so that an escape can close them
    LIST(size_t) groups; // where in `held` each entered group stands, the file first
};

// Checks the handle, and keeps it until a release to a mark at or below `held.count` of now.
hid_t archive_hold(Archive *archive, hid_t handle);
void archive_release(Archive *archive, size_t mark);

hid_t archive_group(const Archive *archive);
const char *archive_link_name(Archive *archive, const char *name);

typedef struct {
    void *bytes;
    size_t size;
} Memory;

// Once the file is closed, `memory` holds it, for the caller to free.
hid_t archive_create_in_memory(Archive *archive, Memory *memory);
