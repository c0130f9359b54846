// The .mc files of this folder, as the build embeds them.
#pragma once

typedef struct {
    const char *name; // as in "laws/normal.mc"
    const char *text;
} LibraryFile;

// Sorted by name, and closed by an entry of NULLs.
extern const LibraryFile library_files[];
