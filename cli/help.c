#include "cli/command.h"

#include <stdio.h>

enum { HELP_COLUMN = 31 };

static void finish_row(int used, const char *help) {
    printf("%*s%s\n", used < HELP_COLUMN ? HELP_COLUMN - used : 1, "", help);
}

void print_program_help(const Command *const *commands) {
    printf("Buffon estimates expectations by Monte Carlo, on all cores and MPI ranks.\n\n"
           "Usage: buffon COMMAND [OPTION]...\n\n");
    for (; *commands; commands++)
        finish_row(printf("  %s %s", (*commands)->name, (*commands)->operands),
                   (*commands)->summary);
    printf("\n`buffon COMMAND --help` lists a command's options; `buffon --version` gives the "
           "version.\nExit status: 0 done, 1 the run failed, 2 the input was refused,\n"
           "75 stopped with a checkpoint.\n");
}

void print_command_help(const Command *command) {
    printf("Usage: buffon %s %s [OPTION]...\n\n%s\n\n", command->name, command->operands,
           command->details);
    for (OptionId id = 0; id < OPTION_COUNT; id++) {
        const Option *option = &OPTION_TABLE[id];
        if (!((command->options | TAKES(HELP)) & 1U << id))
            continue;
        int used = option->short_name ? printf("  %s, ", option->short_name) : printf("      ");
        used += printf("%s %s", option->name, option->value ? option->value : "");
        finish_row(used, option->help);
    }
}
