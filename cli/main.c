#include "cli/command.h"
#include "cli/output.h"
#include "cluster/halt.h"
#include "engine/base/version.h"
#include "engine/files/result_file.h"
#include "kernels/kernels.h"

#include <signal.h>

static const Command *const COMMANDS[] = {
    &RUN_COMMAND,   &CHECK_COMMAND,  &REPLAY_COMMAND, &SHOW_COMMAND,
    &MERGE_COMMAND, &REPORT_COMMAND, &LIST_COMMAND,   NULL};

static void print_version(void) {
    printf("buffon %s (result format %d, random stream %d)\n", engine_version(), FORMAT_VERSION,
           STREAM_VERSION);
}

static bool perform(const Call *call, Error *error) {
    const Command *command = call->command;
    const bool leads = call->cluster->rank == 0;
    if (command && !call->options[OPTION_HELP])
        return leads || command->on_every_rank ? command->perform(call, error) : true;
    if (!leads)
        return true;
    if (call->version)
        print_version();
    else if (command)
        print_command_help(command);
    else
        print_program_help(COMMANDS);
    return true;
}

static bool serve(const Cluster *cluster, int count, char **words, Error *error) {
    Call call = {.cluster = cluster};
    bool ok = cluster_agree(cluster, call_parse(&call, COMMANDS, count, words, error), error);
    if (ok)
        ok = cluster_agree(cluster, perform(&call, error) && output_flush(error), error);
    arena_free(&call.arena);
    return ok;
}

int main(int argc, char **argv) {
    // A closed log or a file-size limit must fail one write, not end a long run.
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    // Whole lines, so that they do not interleave with those of other processes.
    (void)setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
    halt_prepare();
    Cluster cluster;
    Error error;
    const bool ok = cluster_start(&cluster, &error) && serve(&cluster, argc - 1, argv + 1, &error);
    (void)fflush(stdout);
    if (!ok && cluster.rank == 0)
        print_line(stderr, error.status == STATUS_STOPPED ? "stopped: " : "error: ", error.message);
    cluster_finish(&cluster);
    return ok ? 0 : (int)error.status;
}
