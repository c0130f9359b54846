#include "cli/saving.h"

#include "cli/output.h"
#include "cli/printing.h"

#include <inttypes.h>
#include <string.h>

void saving_choose(Destination *destination, const Call *call, const char *job_path, Part part,
                   char default_path[PATH_SIZE]) {
    const char *job = path_name(job_path);
    char suffix[2 * COUNT_SIZE] = "";
    if (part.count)
        (void)snprintf(suffix, sizeof suffix, ".%" PRIu64 "-of-%" PRIu64, part.number, part.count);
    (void)snprintf(default_path, PATH_SIZE, "%.*s%s.h5", (int)(path_extension(job) - job), job,
                   suffix);
    const char *given = call->options[OPTION_OUTPUT];
    const char *path = given ? given : default_path;
    destination->path = strcmp(path, "/dev/null") == 0 ? NULL : path;
    destination->replace = call->options[OPTION_FORCE] != NULL;
}

void saving_tell(const Destination *destination) {
    (void)fputs("Saved ", stderr);
    print_text(stderr, destination->path);
    print_line(stderr, *destination->kept_as ? "; the earlier one is now " : "",
               destination->kept_as);
}

bool saving_deliver(Claim *claim, const Call *call, const Result *result, Error *error) {
    const bool saved = claim_write(claim, result, error);
    const bool printed = print_result(call, result, saved ? error : &(Error){0});
    if (saved && claim->destination.path && !call->options[OPTION_QUIET])
        saving_tell(&claim->destination);
    return saved && printed;
}
