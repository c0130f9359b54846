#include "cli/output.h"
#include "cli/printing.h"
#include "cli/setup.h"

static void list_columns(const DataTable *table) {
    char rows[COUNT_SIZE];
    printf("  %s: %s row%s", table->name, format_count(table->row_count, rows),
           table->row_count == 1 ? "" : "s");
    print_line(stdout, " from ", table->path);
    for (size_t i = 0; i < table->columns.count; i++) {
        const DataColumn *column = &table->columns.items[i];
        printf("    %s.", table->name);
        print_text(stdout, column->name);
        print_line(stdout, column->fault ? " is unusable: " : "",
                   column->fault ? column->fault : "");
    }
}

static bool perform_check(const Call *call, Error *error) {
    Plan *plan = setup_plan(call, error);
    if (!plan)
        return false;
    print_text(stdout, plan->job->source->name);
    printf(" is ready to run.\n");
    for (size_t i = 0; i < plan->outline.count; i++)
        print_line(stdout, "  ", plan->outline.items[i]);
    for (size_t i = 0; i < plan->job->data.count; i++)
        list_columns(&plan->job->data.items[i]);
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
