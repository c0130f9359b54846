// An HDF5 file in memory that outlives its closing. H5Fget_file_image would be simpler, but in
// HDF5 1.10 its copy of an open file fails HDF5's own checksum.
#include "engine/files/archive_state.h"

#include <stdlib.h>

enum { IMAGE_INCREMENT = 1 << 16 };

static void *resize_memory(void *bytes, size_t size, H5FD_file_image_op_t why, void *memory) {
    (void)why;
    void *resized = realloc(bytes, size);
    if (resized)
        *(Memory *)memory = (Memory){resized, size};
    return resized;
}

static herr_t keep_memory(void *bytes, H5FD_file_image_op_t why, void *memory) {
    (void)bytes, (void)why, (void)memory;
    return 0;
}

static void *share(void *memory) {
    return memory;
}

static herr_t unshare(void *memory) {
    (void)memory;
    return 0;
}

hid_t archive_create_in_memory(Archive *archive, Memory *memory) {
    H5FD_file_image_callbacks_t callbacks = {.image_realloc = resize_memory,
                                             .image_free = keep_memory,
                                             .udata_copy = share,
                                             .udata_free = unshare,
                                             .udata = memory};
    const hid_t access = archive_hold(archive, H5Pcreate(H5P_FILE_ACCESS));
    archive_expect(archive, H5Pset_fapl_core(access, IMAGE_INCREMENT, false) >= 0);
    archive_expect(archive, H5Pset_file_image_callbacks(access, &callbacks) >= 0);
    // From this format on, HDF5 keeps checksums of its own structures.
    archive_expect(archive, H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18) >= 0);
    // HDF5 tells files in memory apart by name, and first looks for that name on the disk.
    const char *name = arena_format(archive->arena, "/dev/null/%p", (void *)archive);
    return H5Fcreate(name, H5F_ACC_TRUNC, H5P_DEFAULT, access);
}
