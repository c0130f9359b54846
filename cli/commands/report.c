#include "cli/report/report.h"
#include "cli/command.h"
#include "cli/saving.h"
#include "engine/files/result_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool write_page(const Result *result, Destination *destination, Error *error) {
    size_t size = 0;
    char *page = report_render(result, &size, error);
    const bool written = page && destination_write(destination, page, size, error);
    free(page);
    return written;
}

static bool perform_report(const Call *call, Error *error) {
    const char *input = call->operands[0];
    const char *name = path_name(input);
    char default_path[PATH_SIZE];
    (void)snprintf(default_path, PATH_SIZE, "%.*s.html", (int)(path_extension(name) - name), name);
    const char *path = call->options[OPTION_PAGE] ? call->options[OPTION_PAGE] : default_path;
    if (is_same_file(path, input))
        return error_set(error, STATUS_REFUSED, NOWHERE,
                         "the page would replace '%s', which it is made from; name another file "
                         "with -o",
                         path);
    // A page can be made again, but a file of another kind may be a result or a job.
    Destination destination = {path, .replace = strcmp(path_extension(path), ".html") == 0};
    Result *result = result_load_without_data(input, error);
    const bool written =
        result && destination_check(&destination, error) && write_page(result, &destination, error);
    result_free(result);
    if (written && !call->options[OPTION_QUIET])
        saving_tell(&destination);
    return written;
}

const Command REPORT_COMMAND = {
    .name = "report",
    .operands = "FILE.h5",
    .least_operands = 1,
    .most_operands = 1,
    .options = TAKES(PAGE) | TAKES(QUIET),
    .summary = "write a saved result as a web page, with charts",
    .details = "Writes one HTML page that needs no other file: the estimates, their charts and\n"
               "diagnostics, the job and its provenance.",
    .perform = perform_report,
};
