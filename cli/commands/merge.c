#include "engine/run/merge.h"
#include "cli/saving.h"
#include "cli/setup.h"
#include "engine/files/result_file.h"
#include "engine/run/parts.h"

#include <stdlib.h>

// The job is taken from the lowest part, so one copy of the data is enough.
static bool load_parts(const Call *call, PartFile *parts, Error *error) {
    PartFile *lowest = parts;
    for (size_t i = 0; i < call->operand_count; i++) {
        parts[i] =
            (PartFile){call->operands[i], result_load_without_data(call->operands[i], error)};
        if (!parts[i].result)
            return false;
        if (parts[i].result->origin.part.number < lowest->result->origin.part.number)
            lowest = &parts[i];
    }
    if (lowest->result->origin.data.count) {
        result_free((Result *)lowest->result);
        lowest->result = result_load(lowest->path, error);
    }
    return lowest->result != NULL;
}

static bool claim(Claim *file, const Call *call, const PartFile *parts, char *default_path,
                  Error *error) {
    saving_choose(&file->destination, call, parts->result->origin.job.name, (Part){0},
                  default_path);
    const char *path = file->destination.path;
    for (size_t i = 0; path && i < call->operand_count; i++)
        if (is_same_file(path, parts[i].path))
            return error_set(error, STATUS_REFUSED, NOWHERE,
                             "the result would replace '%s', which is to be merged; name another "
                             "file with -o",
                             path);
    return claim_take(file, &parts->result->origin.data, error);
}

static bool perform_merge(const Call *call, Error *error) {
    const size_t count = call->operand_count;
    PartFile *parts = calloc(count, sizeof *parts);
    if (!parts)
        return error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
    Claim file = {0};
    char default_path[PATH_SIZE];
    Result *whole = NULL;
    if (load_parts(call, parts, error) && claim(&file, call, parts, default_path, error))
        whole = merge_parts(parts, count, call->options[OPTION_PARTIAL] != NULL,
                            setup_kernels(call, error), error);
    const bool done = whole && saving_deliver(&file, call, whole, error);
    claim_release(&file);
    result_free(whole);
    for (size_t i = 0; i < count; i++)
        result_free((Result *)parts[i].result);
    free(parts);
    return done;
}

const Command MERGE_COMMAND = {
    .name = "merge",
    .operands = "PART.h5...",
    .least_operands = 1,
    .most_operands = MAX_PARTS,
    .options = TAKES(OUTPUT) | TAKES(JSON) | TAKES(QUIET) | TAKES(FORCE) | TAKES(PARTIAL),
    .summary = "join the parts of a run",
    .details = "Joins the files of `buffon run --part K/N`, in any order, into the very result of\n"
               "a single run. It needs nothing but those files.",
    .perform = perform_merge,
};
