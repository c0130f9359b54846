// The life of an archive, and its groups.
#include "engine/files/archive_state.h"

#include "engine/base/checksum.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    UNPACKED_ALLOWANCE = 1 << 28, // a user may have compressed the file
};

bool archive_is_reading(const Archive *archive) {
    return archive->path != NULL;
}

Arena *archive_arena(const Archive *archive) {
    return archive->arena;
}

void archive_refuse(const Archive *archive, const char *cause) {
    refuse(archive->arena, NOWHERE, "'%s' %s", archive->path, cause);
}

void archive_expect(const Archive *archive, bool sound) {
    if (sound)
        return;
    if (archive_is_reading(archive))
        archive_refuse(archive, "is damaged: parts of it are missing or unreadable");
    error_set(archive->arena->error, STATUS_FAILED, NOWHERE, "HDF5 could not lay out the file");
    arena_escape(archive->arena);
}

hid_t archive_hold(Archive *archive, hid_t handle) {
    archive_expect(archive, handle >= 0);
    PUSH(archive->arena, archive->held, handle);
    return handle;
}

void archive_release(Archive *archive, size_t mark) {
    while (archive->held.count > mark)
        H5Idec_ref(archive->held.items[--archive->held.count]);
}

hid_t archive_group(const Archive *archive) {
    return archive->held.items[archive->groups.items[archive->groups.count - 1]];
}

static void hold_group(Archive *archive, hid_t group) {
    archive_hold(archive, group);
    PUSH(archive->arena, archive->groups, archive->held.count - 1);
}

// HDF5 gives '/' and a lone '.' a meaning, so they are written as in a URL.
const char *archive_link_name(Archive *archive, const char *name) {
    char *link = NEW(archive->arena, char, 3 * strlen(name) + 1);
    char *out = link;
    for (const char *in = name; *in; in++) {
        if (*in == '/' || *in == '%' || strcmp(name, ".") == 0)
            out += snprintf(out, 4, "%%%02X", (unsigned)*in);
        else
            *out++ = *in;
    }
    return link;
}

static char *decode_link_name(char *name) {
    char *out = name;
    for (const char *in = name; *in; in++) {
        if (in[0] == '%' && in[1] && in[2]) {
            *out++ = (char)strtol((char[]){in[1], in[2], '\0'}, NULL, 16);
            in += 2;
        } else {
            *out++ = *in;
        }
    }
    *out = '\0';
    return name;
}

static hid_t create_group(Archive *archive, const char *link) {
    const size_t mark = archive->held.count;
    const hid_t options = archive_hold(archive, H5Pcreate(H5P_GROUP_CREATE));
    H5Pset_link_creation_order(options, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
    const hid_t group = H5Gcreate2(archive_group(archive), link, H5P_DEFAULT, options, H5P_DEFAULT);
    archive_release(archive, mark);
    return group;
}

void archive_enter(Archive *archive, const char *group) {
    const char *link = archive_link_name(archive, group);
    archive->checksum = checksum_text(archive->checksum, group);
    hold_group(archive, archive_is_reading(archive)
                            ? H5Gopen2(archive_group(archive), link, H5P_DEFAULT)
                            : create_group(archive, link));
}

void archive_leave(Archive *archive) {
    archive_release(archive, archive->groups.items[--archive->groups.count]);
}

size_t archive_member_count(Archive *archive) {
    H5G_info_t facts;
    archive_expect(archive, H5Gget_info(archive_group(archive), &facts) >= 0);
    archive_expect(archive, facts.nlinks <= archive->most_bytes / 64);
    return (size_t)facts.nlinks;
}

static size_t get_link_name(Archive *archive, size_t index, char *name, size_t size) {
    const ssize_t length = H5Lget_name_by_idx(archive_group(archive), ".", H5_INDEX_CRT_ORDER,
                                              H5_ITER_INC, index, name, size, H5P_DEFAULT);
    archive_expect(archive, length > 0);
    return (size_t)length;
}

const char *archive_member_name(Archive *archive, size_t index) {
    const size_t size = get_link_name(archive, index, NULL, 0) + 1;
    char *name = NEW(archive->arena, char, size);
    get_link_name(archive, index, name, size);
    return decode_link_name(name);
}

bool archive_has_member(Archive *archive, const char *name) {
    return H5Lexists(archive_group(archive), archive_link_name(archive, name), H5P_DEFAULT) > 0;
}

bool archive_has_attribute(Archive *archive, const char *name) {
    const htri_t found = H5Aexists(archive_group(archive), name);
    archive_expect(archive, found >= 0);
    return found > 0;
}

typedef struct {
    Archive archive;
    ArchiveLayout *layout;
    void *subject;
    Image *image;
    Memory memory;
} Passage;

static void transfer_contents(Passage *passage) {
    Archive *archive = &passage->archive;
    passage->layout(archive, passage->subject);
    const uint64_t computed = archive->checksum >> 1U; // to fit a signed integer
    uint64_t stored = computed;
    archive_count(archive, "checksum", &stored);
    if (stored != computed)
        archive_refuse(archive, "is damaged or was edited: it does not match its checksum");
}

static void write_image(void *context) {
    Passage *passage = context;
    Archive *archive = &passage->archive;
    hold_group(archive, archive_create_in_memory(archive, &passage->memory));
    transfer_contents(passage);
    archive_expect(archive, H5Fflush(archive_group(archive), H5F_SCOPE_LOCAL) >= 0);
    const ssize_t used = H5Fget_file_image(archive_group(archive), NULL, 0);
    archive_leave(archive);
    const size_t size = (size_t)used;
    archive_expect(archive, used > 0 && size <= passage->memory.size);
    *passage->image = (Image){arena_copy(archive->arena, passage->memory.bytes, size, 1), size};
}

static void read_file(void *context) {
    Passage *passage = context;
    Archive *archive = &passage->archive;
    struct stat facts;
    if (stat(archive->path, &facts) != 0 || access(archive->path, R_OK) != 0)
        refuse(archive->arena, NOWHERE, "cannot read '%s': %s", archive->path, strerror(errno));
    if (!S_ISREG(facts.st_mode) || H5Fis_hdf5(archive->path) <= 0)
        archive_refuse(archive, "is not an HDF5 file, so not a result; `buffon run` makes one");
    archive->most_bytes = (size_t)facts.st_size + UNPACKED_ALLOWANCE;
    const hid_t options = archive_hold(archive, H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
    // Results are replaced, never changed, and many cluster file systems have no locks.
    H5Pset_file_locking(options, false, true);
#endif
    hold_group(archive, H5Fopen(archive->path, H5F_ACC_RDONLY, options));
    transfer_contents(passage);
}

static bool run_passage(Passage *passage, void (*step)(void *passage), Error *error) {
    H5E_auto2_t printer = NULL;
    void *printer_context = NULL;
    H5Eget_auto2(H5E_DEFAULT, &printer, &printer_context);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    passage->archive.checksum = CHECKSUM_START;
    const bool done = arena_guard(passage->archive.arena, error, step, passage);
    archive_release(&passage->archive, 0);
    free(passage->memory.bytes);
    // A damaged file can make HDF5 leak, and with its printer on it would say so at exit.
    if (done)
        H5Eset_auto2(H5E_DEFAULT, printer, printer_context);
    return done;
}

bool archive_write(Arena *arena, ArchiveLayout *layout, void *subject, Image *image, Error *error) {
    return run_passage(&(Passage){{.arena = arena}, layout, subject, image, {0}}, write_image,
                       error);
}

bool archive_read(Arena *arena, ArchiveLayout *layout, void *subject, const char *path,
                  Error *error) {
    Passage passage = {{.arena = arena, .path = path}, layout, subject, NULL, {0}};
    return run_passage(&passage, read_file, error);
}
