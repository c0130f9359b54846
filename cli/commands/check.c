#include "cli/output.h"
#include "cli/setup.h"

static bool perform_check(const Call *call, Error *error) {
    Plan *plan = setup_plan(call, error);
    if (!plan)
        return false;
    print_text(stdout, plan->job->source->name);
    printf(" is ready to run.\n");
    for (size_t i = 0; i < plan->outline.count; i++)
        print_line(stdout, "  ", plan->outline.items[i]);
    print_warnings(plan->warnings.items, plan->warnings.count);
    setup_free_plan(plan);
    return true;
}

const Command CHECK_COMMAND = {
    .name = "check",
    .operands = "JOB",
    .least_operands = 1,
    .most_operands = 1,
    .options = JOB_OPTIONS,
    .summary = "find a job's mistakes without running it",
    .details = "Reads and compiles the job, and describes the run. It writes no file.",
    .perform = perform_check,
};
