// The attributes and datasets of an archive.
//
// Texts have a fixed width: HDF5 keeps those of variable width in a heap without a checksum, and
// can crash or hang on a damaged one.
#include "engine/files/archive_state.h"

#include "engine/base/checksum.h"

#include <string.h>

typedef enum { AS_ATTRIBUTE, AS_DATASET } Storage;

typedef struct {
    const char *name;
    Storage storage;
    H5T_class_t kind; // integers and reals are 64 bits wide
    size_t width;     // of one element, in bytes
    Shape shape;
    const void *data;
} Block;

static hid_t memory_type(Archive *archive, const Block *block) {
    if (block->kind != H5T_STRING)
        return block->kind == H5T_FLOAT ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64;
    const hid_t type = archive_hold(archive, H5Tcopy(H5T_C_S1));
    archive_expect(archive,
                   H5Tset_size(type, block->width) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0);
    return type;
}

static void write_block(Archive *archive, const Block *block) {
    hsize_t sizes[MAX_RANK];
    for (size_t axis = 0; axis < block->shape.rank; axis++)
        sizes[axis] = block->shape.sizes[axis];
    const hid_t space =
        archive_hold(archive, H5Screate_simple((int)block->shape.rank, sizes, NULL));
    const hid_t type = memory_type(archive, block);
    const hid_t group = archive_group(archive);
    const char *link = archive_link_name(archive, block->name);
    if (block->storage == AS_ATTRIBUTE) {
        const hid_t attribute =
            archive_hold(archive, H5Acreate2(group, link, type, space, H5P_DEFAULT, H5P_DEFAULT));
        archive_expect(archive, H5Awrite(attribute, type, block->data) >= 0);
        return;
    }
    const hid_t dataset = archive_hold(
        archive, H5Dcreate2(group, link, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    if (shape_count(&block->shape) > 0)
        archive_expect(archive,
                       H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, block->data) >= 0);
}

static Shape read_shape(Archive *archive, hid_t space, size_t width) {
    const int rank = H5Sget_simple_extent_ndims(space);
    archive_expect(archive, rank >= 0 && rank <= MAX_RANK);
    hsize_t sizes[MAX_RANK];
    archive_expect(archive, H5Sget_simple_extent_dims(space, sizes, NULL) == rank);
    Shape shape = {.rank = (size_t)rank};
    size_t room = width ? archive->most_bytes / width : 0;
    archive_expect(archive, room > 0);
    for (size_t axis = 0; axis < shape.rank; axis++) {
        archive_expect(archive, sizes[axis] <= room);
        shape.sizes[axis] = (size_t)sizes[axis];
        room /= sizes[axis] ? shape.sizes[axis] : 1;
    }
    return shape;
}

static hid_t open_object(Archive *archive, const char *name, Storage storage) {
    const char *link = archive_link_name(archive, name);
    const hid_t group = archive_group(archive);
    return archive_hold(archive, storage == AS_ATTRIBUTE ? H5Aopen(group, link, H5P_DEFAULT)
                                                         : H5Dopen2(group, link, H5P_DEFAULT));
}

static void read_block(Archive *archive, Block *block) {
    const bool attribute = block->storage == AS_ATTRIBUTE;
    const hid_t object = open_object(archive, block->name, block->storage);
    const hid_t stored = archive_hold(archive, (attribute ? H5Aget_type : H5Dget_type)(object));
    const hid_t space = archive_hold(archive, (attribute ? H5Aget_space : H5Dget_space)(object));
    archive_expect(archive, H5Tget_class(stored) == block->kind && H5Tis_variable_str(stored) == 0);
    if (block->kind == H5T_STRING)
        block->width = H5Tget_size(stored);
    block->shape = read_shape(archive, space, block->width);
    const size_t count = shape_count(&block->shape);
    char *data = arena_allocate(archive->arena, count, block->width);
    const hid_t type = memory_type(archive, block);
    const herr_t outcome = attribute ? H5Aread(object, type, data)
                                     : H5Dread(object, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data);
    archive_expect(archive, outcome >= 0);
    for (size_t i = 1; block->kind == H5T_STRING && i <= count; i++)
        archive_expect(archive, data[i * block->width - 1] == '\0');
    block->data = data;
}

static uint64_t checksum_block(uint64_t sum, const Block *block) {
    sum = checksum_word(checksum_text(sum, block->name), block->shape.rank);
    for (size_t axis = 0; axis < block->shape.rank; axis++)
        sum = checksum_word(sum, block->shape.sizes[axis]);
    const size_t count = shape_count(&block->shape);
    for (size_t i = 0; i < count; i++) {
        const char *element = (const char *)block->data + i * block->width;
        if (block->kind == H5T_STRING) {
            sum = checksum_text(sum, element);
        } else {
            uint64_t word = 0;
            memcpy(&word, element, sizeof word);
            sum = checksum_word(sum, word);
        }
    }
    return sum;
}

static Block transfer(Archive *archive, Block block) {
    const size_t mark = archive->held.count;
    if (archive_is_reading(archive))
        read_block(archive, &block);
    else
        write_block(archive, &block);
    archive_release(archive, mark);
    archive->checksum = checksum_block(archive->checksum, &block);
    return block;
}

bool archive_holds_integers(Archive *archive, const char *dataset) {
    const size_t mark = archive->held.count;
    const hid_t type =
        archive_hold(archive, H5Dget_type(open_object(archive, dataset, AS_DATASET)));
    const bool integers = H5Tget_class(type) == H5T_INTEGER;
    archive_release(archive, mark);
    return integers;
}

static void transfer_number(Archive *archive, const char *name, H5T_class_t kind, void *number) {
    const Block block = transfer(archive, (Block){name, AS_ATTRIBUTE, kind, 8, {0}, number});
    archive_expect(archive, shape_count(&block.shape) == 1);
    memmove(number, block.data, block.width);
}

void archive_count(Archive *archive, const char *name, uint64_t *count) {
    transfer_number(archive, name, H5T_INTEGER, count);
}

void archive_real(Archive *archive, const char *name, double *real) {
    transfer_number(archive, name, H5T_FLOAT, real);
}

static const void *transfer_array(Archive *archive, const char *name, H5T_class_t kind,
                                  Shape *shape, const void *data) {
    const Block block = transfer(archive, (Block){name, AS_DATASET, kind, 8, *shape, data});
    *shape = block.shape;
    return block.data;
}

void archive_reals(Archive *archive, const char *name, Shape *shape, const double **reals) {
    *reals = transfer_array(archive, name, H5T_FLOAT, shape, *reals);
}

void archive_unchecked_reals(Archive *archive, const char *name, Shape *shape,
                             const double **reals) {
    const uint64_t checksum = archive->checksum;
    archive_reals(archive, name, shape, reals);
    archive->checksum = checksum;
}

void archive_integers(Archive *archive, const char *name, Shape *shape, const int64_t **integers) {
    *integers = transfer_array(archive, name, H5T_INTEGER, shape, *integers);
}

static const char *transfer_text(Archive *archive, const char *name, Storage storage,
                                 const char *text) {
    const char *given = text ? text : "";
    const Block block =
        transfer(archive, (Block){name, storage, H5T_STRING, strlen(given) + 1, {0}, given});
    archive_expect(archive, block.shape.rank == 0);
    return block.data;
}

void archive_word(Archive *archive, const char *name, const char **word) {
    *word = transfer_text(archive, name, AS_ATTRIBUTE, *word);
}

void archive_text(Archive *archive, const char *name, const char **text) {
    *text = transfer_text(archive, name, AS_DATASET, *text);
}

void archive_texts(Archive *archive, const char *name, size_t *count, const char ***texts) {
    size_t width = 1;
    for (size_t i = 0; i < *count; i++)
        if (strlen((*texts)[i]) >= width)
            width = strlen((*texts)[i]) + 1;
    char *rows = arena_allocate(archive->arena, *count, width);
    for (size_t i = 0; i < *count; i++)
        memcpy(rows + i * width, (*texts)[i], strlen((*texts)[i]) + 1);
    const Block block =
        transfer(archive, (Block){name, AS_DATASET, H5T_STRING, width, {1, {*count}}, rows});
    *count = shape_count(&block.shape);
    *texts = NEW(archive->arena, const char *, *count);
    for (size_t i = 0; i < *count; i++)
        (*texts)[i] = (const char *)block.data + i * block.width;
}
