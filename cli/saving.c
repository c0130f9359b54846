#include "cli/saving.h"

#include "cli/output.h"
#include "cli/printing.h"
#include "engine/files/result_file.h"

#include <inttypes.h>
#include <string.h>

void saving_choose(ResultFile *file, const Call *call, const char *job_path, Part part) {
    const char *job = path_name(job_path);
    char suffix[2 * COUNT_SIZE] = "";
    if (part.count)
        (void)snprintf(suffix, sizeof suffix, ".%" PRIu64 "-of-%" PRIu64, part.number, part.count);
    (void)snprintf(file->default_path, PATH_SIZE, "%.*s%s.h5", (int)(path_extension(job) - job),
                   job, suffix);
    const char *given = call->options[OPTION_OUTPUT];
    const char *path = given ? given : file->default_path;
    file->destination.path = strcmp(path, "/dev/null") == 0 ? NULL : path;
    file->destination.replace = call->options[OPTION_FORCE] != NULL;
}

bool saving_spares_data(const ResultFile *file, const DataTables *data, Error *error) {
    const char *path = file->destination.path;
    for (size_t i = 0; path && i < data->count; i++)
        if (is_same_file(path, data->items[i].path))
            return error_set(error, STATUS_REFUSED, NOWHERE,
                             "the result would replace '%s', which holds the job's data; name "
                             "another file with -o",
                             path);
    return true;
}

bool saving_claim(ResultFile *file, Error *error) {
    if (!file->destination.path)
        return true;
    if (!lock_take(&file->lock, file->destination.path, error))
        return false;
    if (destination_check(&file->destination, error))
        return true;
    error_add(error, "Name another place for the result with -o FILE.h5.");
    return false;
}

void saving_release(ResultFile *file) {
    lock_release(&file->lock);
}

bool saving_write(ResultFile *file, const Result *result, Error *error) {
    if (!file->destination.path)
        return true;
    if (!result_save(result, &file->destination, error))
        return false;
    file->written = file->destination.replace = true;
    return true;
}

static void tell_where_saved(const Destination *destination) {
    (void)fputs("Saved ", stderr);
    print_text(stderr, destination->path);
    print_line(stderr, *destination->kept_as ? "; the earlier one is now " : "",
               destination->kept_as);
}

bool saving_deliver(ResultFile *file, const Call *call, const Result *result, Error *error) {
    const bool saved = saving_write(file, result, error);
    const bool printed = print_result(call, result, saved ? error : &(Error){0});
    if (saved && file->destination.path && !call->options[OPTION_QUIET])
        tell_where_saved(&file->destination);
    return saved && printed;
}
