#include "engine/data/from_hdf5.h"

#include "engine/base/utf8.h"

#include <hdf5.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

// Where one column's numbers are.
typedef struct {
    const char *heading, *path;
    const char *field; // of a record, or NULL
    size_t rows;
    size_t index, stride; // in a matrix
    bool numeric;
} Strand;

typedef struct {
    Import *import;
    hid_t file;
    LIST(hid_t) held; // so that an escape can close them
    LIST(Strand) strands;
    const double *matrix; // read once for all its columns
} Reading;

bool is_hdf5_file(const char *path) {
    FILE *file = fopen(path, "rb");
    bool found = false;
    // A block of the user's own, as MATLAB writes, may come first.
    for (long at = 0; file && !found && at <= 2048; at = at ? 2 * at : 512) {
        char start[8];
        found = fseek(file, at, SEEK_SET) == 0 && fread(start, sizeof start, 1, file) == 1 &&
                memcmp(start, "\x89HDF\r\n\x1A\n", sizeof start) == 0;
    }
    if (file)
        (void)fclose(file);
    return found;
}

static void expect(Reading *reading, bool sound) {
    if (!sound)
        import_refuse(reading->import, " is damaged, still being written, or packed with a filter "
                                       "that this HDF5 library lacks");
}

static hid_t hold(Reading *reading, hid_t handle) {
    expect(reading, handle >= 0);
    PUSH(&reading->import->scratch, reading->held, handle);
    return handle;
}

static void release(Reading *reading, size_t mark) {
    while (reading->held.count > mark)
        H5Idec_ref(reading->held.items[--reading->held.count]);
}

static bool is_numeric(H5T_class_t kind) {
    return kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM;
}

static const char *last_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static void add_fields(Reading *reading, hid_t type, Strand strand) {
    Arena *arena = &reading->import->scratch;
    for (unsigned i = 0; (int)i < H5Tget_nmembers(type); i++) {
        char name[1024] = "";
        char *given = H5Tget_member_name(type, i);
        (void)snprintf(name, sizeof name, "%s", given ? given : "");
        H5free_memory(given);
        strand.heading = strand.field = arena_format(arena, "%s", name);
        strand.numeric = is_numeric(H5Tget_member_class(type, i));
        PUSH(arena, reading->strands, strand);
    }
}

// Within a group, only a vector is a column.
static void add_dataset(Reading *reading, hid_t dataset, const char *path, bool alone) {
    Import *import = reading->import;
    const hid_t type = hold(reading, H5Dget_type(dataset));
    const hid_t space = hold(reading, H5Dget_space(dataset));
    const int rank = H5Sget_simple_extent_ndims(space);
    const bool records = H5Tget_class(type) == H5T_COMPOUND;
    if (alone && rank != 1 && (rank != 2 || records))
        import_refuse(import,
                      ": '%s' has %d dimensions; a table is a vector, of numbers or of "
                      "records, or a matrix",
                      path, rank);
    if (!alone && (rank != 1 || records))
        return;
    hsize_t sizes[2] = {0, 1};
    H5Sget_simple_extent_dims(space, sizes, NULL);
    import_check_size(import, (size_t)sizes[0], (size_t)sizes[1]);
    Strand strand = {.heading = rank == 1 ? last_name(path) : "",
                     .path = path,
                     .rows = (size_t)sizes[0],
                     .stride = (size_t)sizes[1],
                     .numeric = is_numeric(H5Tget_class(type))};
    if (records)
        add_fields(reading, type, strand);
    for (; !records && strand.index < strand.stride; strand.index++)
        PUSH(&import->scratch, reading->strands, strand);
}

static size_t member_count(Reading *reading, hid_t group) {
    H5G_info_t facts;
    expect(reading, H5Gget_info(group, &facts) >= 0);
    import_check_size(reading->import, 0, (size_t)facts.nlinks);
    return (size_t)facts.nlinks;
}

static const char *member_path(Reading *reading, hid_t group, const char *path, size_t index) {
    char name[1024];
    expect(reading, H5Lget_name_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_INC, index, name,
                                       sizeof name, H5P_DEFAULT) > 0);
    return arena_format(&reading->import->scratch, "%s%s%s", path, *last_name(path) ? "/" : "",
                        name);
}

static const char *list_members(Reading *reading, hid_t group, const char *path) {
    enum { MOST_LISTED = 12 };
    const size_t count = member_count(reading, group);
    const char *list = count ? "" : "nothing";
    for (size_t i = 0; i < count && i <= MOST_LISTED; i++)
        list = arena_format(&reading->import->scratch, "%s%s%.60s", list, i ? ", " : "",
                            i < MOST_LISTED ? member_path(reading, group, path, i) : "...");
    return list;
}

static void add_members(Reading *reading, hid_t group, const char *path) {
    const size_t count = member_count(reading, group);
    for (size_t i = 0; i < count; i++) {
        const size_t mark = reading->held.count;
        const char *member = member_path(reading, group, path, i);
        const hid_t object = H5Oopen(reading->file, member, H5P_DEFAULT);
        if (object >= 0 && H5Iget_type(hold(reading, object)) == H5I_DATASET)
            add_dataset(reading, object, member, false);
        release(reading, mark);
    }
    if (!reading->strands.count)
        import_refuse(reading->import, ": '%s' has no vectors to take as columns. It holds %s; %s",
                      path, list_members(reading, group, path),
                      import_advice(reading->import, "dataset: NAME"));
}

// A group with a single member stands for that member.
static void find_strands(Reading *reading, const char *path) {
    enum { DEEPEST = 32 };
    for (size_t depth = 0;; depth++) {
        const hid_t object = H5Oopen(reading->file, path, H5P_DEFAULT);
        if (object < 0)
            import_refuse(reading->import, " has no dataset or group '%s'. At its top are: %s",
                          path, list_members(reading, reading->file, "/"));
        if (H5Iget_type(hold(reading, object)) == H5I_DATASET) {
            add_dataset(reading, object, path, true);
            return;
        }
        if (member_count(reading, object) != 1 || depth == DEEPEST) {
            add_members(reading, object, path);
            return;
        }
        path = member_path(reading, object, path, 0);
    }
}

static double attribute(Reading *reading, hid_t dataset, const char *name, double otherwise) {
    if (H5Aexists(dataset, name) <= 0)
        return otherwise;
    const hid_t object = hold(reading, H5Aopen(dataset, name, H5P_DEFAULT));
    double value = otherwise;
    const bool single = H5Sget_simple_extent_npoints(hold(reading, H5Aget_space(object))) == 1;
    return single && H5Aread(object, H5T_NATIVE_DOUBLE, &value) >= 0 ? value : otherwise;
}

static void read_numbers(Reading *reading, hid_t dataset, const Strand *strand, double *values) {
    hid_t type = H5T_NATIVE_DOUBLE;
    if (strand->field) {
        type = hold(reading, H5Tcreate(H5T_COMPOUND, sizeof(double)));
        expect(reading, H5Tinsert(type, strand->field, 0, H5T_NATIVE_DOUBLE) >= 0);
    }
    if (strand->stride == 1 || !reading->matrix) {
        double *all = strand->stride == 1
                          ? values
                          : NEW(&reading->import->scratch, double, (strand->rows * strand->stride));
        expect(reading, H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, all) >= 0);
        reading->matrix = all;
    }
    for (size_t row = 0; strand->stride > 1 && row < strand->rows; row++)
        values[row] = reading->matrix[row * strand->stride + strand->index];
}

// NaN is missing, and so is the value that netCDF's attributes say is.
static const char *read_column(Reading *reading, const Strand *strand, DataColumn *column) {
    Import *import = reading->import;
    if (!strand->numeric)
        return import_message(import, ", column '%s': it does not hold numbers", column->name);
    if (strand->rows != import->table->row_count)
        return import_message(import, ", column '%s': it has %zu rows, and the table %zu; %s",
                              column->name, strand->rows, import->table->row_count,
                              import_advice(import, "dataset: NAME"));
    const hid_t dataset = hold(reading, H5Dopen2(reading->file, strand->path, H5P_DEFAULT));
    H5D_space_status_t status = H5D_SPACE_STATUS_ERROR;
    if (H5Dget_space_status(dataset, &status) >= 0 && status == H5D_SPACE_STATUS_NOT_ALLOCATED)
        return import_message(import, ", column '%s': nothing was written to it", column->name);
    double *values = NEW(import->arena, double, strand->rows);
    read_numbers(reading, dataset, strand, values);
    const double gaps[] = {attribute(reading, dataset, "_FillValue", NAN),
                           attribute(reading, dataset, "missing_value", NAN)};
    const double scale = attribute(reading, dataset, "scale_factor", 1);
    const double offset = attribute(reading, dataset, "add_offset", 0);
    for (size_t row = 0; row < strand->rows; row++) {
        const bool missing = isnan(values[row]) || values[row] == gaps[0] || values[row] == gaps[1];
        if (missing && !import->format->keeps_missing)
            return import_message(import, ", row %zu, column '%s': the value is missing; %s",
                                  row + 1, column->name, import_missing_advice(import));
        values[row] = missing ? NAN : values[row] * scale + offset;
    }
    column->values = values;
    return NULL;
}

// Boyer and Moore's vote: the length of most columns, if there is one.
static size_t common_length(const Reading *reading) {
    size_t length = 0;
    for (size_t i = 0, lead = 0; i < reading->strands.count; i++) {
        const size_t rows = reading->strands.items[i].rows;
        length = lead ? length : rows;
        lead = rows == length ? lead + 1 : lead - 1;
    }
    return length;
}

static void read_table(void *context) {
    Reading *reading = context;
    Import *import = reading->import;
    DataTable *table = import->table;
    const hid_t options = hold(reading, H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
    H5Pset_file_locking(options, true, true); // many cluster file systems have no locks
#endif
    reading->file = hold(reading, H5Fopen(table->path, H5F_ACC_RDONLY, options));
    find_strands(reading, import->format->dataset ? import->format->dataset : "/");
    const size_t count = reading->strands.count;
    table->row_count = common_length(reading);
    import_check_size(import, table->row_count, count);
    const char **headings = NEW(&import->scratch, const char *, count);
    for (size_t i = 0; i < count; i++) {
        char *heading = arena_format(&import->scratch, "%s", reading->strands.items[i].heading);
        utf8_repair(heading);
        headings[i] = heading;
    }
    import_columns(import, headings, count);
    for (size_t i = 0; i < count; i++) {
        const size_t mark = reading->held.count;
        DataColumn *column = &table->columns.items[i];
        column->fault = read_column(reading, &reading->strands.items[i], column);
        release(reading, mark);
    }
}

static void guard_scratch(void *context) {
    Import *import = ((Reading *)context)->import;
    if (!arena_guard(&import->scratch, import->scratch.error, read_table, context))
        arena_escape(import->arena);
}

void import_hdf5(Import *import) {
    const DataFormat *format = import->format;
    if (format->delimiter || format->decimal || format->encoding || format->header ||
        format->headless || format->first_row || format->last_row || format->blank_rows)
        import_refuse(import,
                      " is an HDF5 file, which takes only 'dataset', 'names' and 'missing'");
    H5E_auto2_t printer = NULL;
    void *printer_context = NULL;
    H5Eget_auto2(H5E_DEFAULT, &printer, &printer_context);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    Reading reading = {.import = import};
    const bool read = arena_guard(import->arena, import->scratch.error, guard_scratch, &reading);
    release(&reading, 0);
    if (!read) // with its printer on, HDF5 may complain of a damaged file at exit
        arena_escape(&import->scratch);
    H5Eset_auto2(H5E_DEFAULT, printer, printer_context);
}
