// An HDF5 file on its way out or in. Each transfer writes its argument or reads into it, so one
// description of a layout serves both ways, and all that passes goes into one checksum.
//
// Everything here runs inside archive_write or archive_read, and escapes from there if it fails.
#pragma once

#include "engine/base/arena.h"
#include "engine/base/shape.h"

typedef struct Archive Archive;
typedef void ArchiveLayout(Archive *archive, void *subject);

typedef struct {
    const void *bytes;
    size_t size;
} Image;

// Builds the file in the arena, so that HDF5 never meets a full disk.
bool archive_write(Arena *arena, ArchiveLayout *layout, void *subject, Image *image, Error *error);

// What it reads lives in the arena.
bool archive_read(Arena *arena, ArchiveLayout *layout, void *subject, const char *path,
                  Error *error);

bool archive_is_reading(const Archive *archive);
Arena *archive_arena(const Archive *archive);

// Refuses with "'PATH' CAUSE".
_Noreturn void archive_refuse(const Archive *archive, const char *cause);
void archive_expect(const Archive *archive, bool sound); // else the file is damaged

// Groups keep their members in the order of writing. Any text may be a name.
void archive_enter(Archive *archive, const char *group);
void archive_leave(Archive *archive);

// Questions about the current group, while reading.
size_t archive_member_count(Archive *archive);
const char *archive_member_name(Archive *archive, size_t index);
bool archive_has_member(Archive *archive, const char *name);
bool archive_has_attribute(Archive *archive, const char *name);
bool archive_holds_integers(Archive *archive, const char *dataset);

// Attributes of the current group.
void archive_count(Archive *archive, const char *name, uint64_t *count);
void archive_real(Archive *archive, const char *name, double *real);
void archive_word(Archive *archive, const char *name, const char **word);

// Datasets.
void archive_reals(Archive *archive, const char *name, Shape *shape, const double **reals);
// Left out of the checksum, for numbers that have a digest of their own and need not be read.
void archive_unchecked_reals(Archive *archive, const char *name, Shape *shape,
                             const double **reals);
void archive_integers(Archive *archive, const char *name, Shape *shape, const int64_t **integers);
void archive_text(Archive *archive, const char *name, const char **text);
void archive_texts(Archive *archive, const char *name, size_t *count, const char ***texts);
