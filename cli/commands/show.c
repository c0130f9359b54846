#include "cli/printing.h"
#include "engine/files/result_file.h"

static bool perform_show(const Call *call, Error *error) {
    Result *result = result_load(call->operands[0], error);
    const bool shown = result && print_result(call, result, error);
    result_free(result);
    return shown;
}

const Command SHOW_COMMAND = {
    .name = "show",
    .operands = "FILE.h5",
    .least_operands = 1,
    .most_operands = 1,
    .options = TAKES(JSON) | TAKES(CSV),
    .summary = "print a saved result",
    .details = "Prints the estimates and warnings of a result file, as its run did.",
    .perform = perform_show,
};
