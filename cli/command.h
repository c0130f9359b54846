// The commands, their options, and one call of the program.
#pragma once

#include "cluster/cluster.h"
#include "engine/base/arena.h"

// ROW(ID, long name, short name, name of its value, help)
#define OPTIONS(ROW)                                                                               \
    ROW(OUTPUT, "--output", "-o", "FILE.h5", "the result file (default: the job's stem plus .h5)") \
    ROW(PAGE, "--output", "-o", "FILE.html", "the page (default: the stem of FILE.h5 plus .html)") \
    ROW(JSON, "--json", NULL, NULL, "print JSON instead of a table")                               \
    ROW(CSV, "--csv", NULL, NULL, "print CSV instead of a table")                                  \
    ROW(SET, "--set", NULL, "NAME=VALUE", "change one of the params; may be repeated")             \
    ROW(REPLICATIONS, "--replications", NULL, "N", "replace the job's replications")               \
    ROW(SEED, "--seed", NULL, "N", "replace the job's seed")                                       \
    ROW(THREADS, "--threads", NULL, "N", "for each rank (default: its share of the cores)")        \
    ROW(ISA, "--isa", NULL, "NAME", "auto (default), avx512, avx2, neon or scalar")                \
    ROW(QUIET, "--quiet", "-q", NULL, "leave out progress, but not warnings")                      \
    ROW(FORCE, "--force", NULL, NULL, "overwrite an earlier result instead of keeping it")         \
    ROW(RESUME, "--resume", NULL, NULL, "go on from the result file, if there is one")             \
    ROW(CHECKPOINT_EVERY, "--checkpoint-every", NULL, "TIME",                                      \
        "save the work so far (default: 10m)")                                                     \
    ROW(WALLTIME, "--walltime", NULL, "TIME", "stop with a checkpoint after so long, as in 2h")    \
    ROW(PART, "--part", NULL, "K/N", "run the Kth of N parts, for `buffon merge`")                 \
    ROW(PARTIAL, "--partial", NULL, NULL, "leave out missing and unfinished parts")                \
    ROW(HELP, "--help", "-h", NULL, "print this help")

#define AS_ENUMERATOR(ID, ...) OPTION_##ID,
typedef enum { OPTIONS(AS_ENUMERATOR) OPTION_COUNT } OptionId;
#undef AS_ENUMERATOR

#define TAKES(ID) (1U << OPTION_##ID)

typedef struct {
    const char *name, *short_name, *value, *help;
} Option;

extern const Option OPTION_TABLE[OPTION_COUNT];

typedef struct Command Command;

typedef struct {
    Arena arena;
    const Command *command; // NULL for the program's own --help and --version
    const char **operands;  // ends with NULL
    size_t operand_count;
    const char *options[OPTION_COUNT]; // the last value, "" for a switch, or NULL if not given
    LIST(const char *) assignments;    // every --set
    bool version;
    const Cluster *cluster;
} Call;

struct Command {
    const char *name;
    const char *operands; // as in "JOB REPLICATION"
    size_t least_operands, most_operands;
    unsigned options;
    const char *summary, *details;
    bool on_every_rank; // else rank 0 alone performs it
    bool (*perform)(const Call *call, Error *error);
};

extern const Command RUN_COMMAND, CHECK_COMMAND, REPLAY_COMMAND, SHOW_COMMAND, LIST_COMMAND,
    MERGE_COMMAND, REPORT_COMMAND;

// Fills a call that starts as all zeros. `commands` ends with NULL.
bool call_parse(Call *call, const Command *const *commands, int count, char **words, Error *error);

void print_program_help(const Command *const *commands);
void print_command_help(const Command *command);
