#include "cli/output.h"
#include "cli/setup.h"
#include "engine/base/decimal.h"
#include "engine/entry.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    const Job *job;
    uint64_t replication; // from 1
    bool begun, at_end;
} Transcript;

static void print_place(const Transcript *transcript, Place place) {
    if (!place.source) {
        printf("%10s", "");
        return;
    }
    printf("line %-4u ", place_position(place).line);
    if (place.source != transcript->job->source) {
        printf("of ");
        print_text(stdout, place.source->name);
        printf("  ");
    }
}

static void print_event(void *context, const ReplayEvent *event) {
    Transcript *transcript = context;
    if (ferror(stdout))
        return;
    if (!transcript->begun)
        printf("Replication %" PRIu64 ", seed %" PRIu64 ":\n", transcript->replication,
               transcript->job->seed);
    if (event->kind == REPLAY_FINAL && !transcript->at_end)
        printf("At the end:\n");
    transcript->begun = true;
    transcript->at_end = event->kind == REPLAY_FINAL;
    printf("  ");
    if (!transcript->at_end)
        print_place(transcript, event->place);
    print_text(stdout, event->label);
    char number[DECIMAL_SIZE];
    printf(" %c %s\n", event->kind == REPLAY_DRAW ? '~' : '=',
           isnan(event->value) ? "nan" : decimal_write(event->value, number));
}

static bool perform_replay(const Call *call, Error *error) {
    uint64_t replication = 0;
    if (!setup_count("the replication", call->operands[1], MAX_COUNT, &replication, error))
        return false;
    const Kernels *kernels = setup_kernels(call, error);
    Job *job = kernels ? setup_job(call, error) : NULL;
    Transcript transcript = {.job = job, .replication = replication};
    const bool done =
        job && replay_job(job, kernels, replication - 1, print_event, &transcript, error);
    job_free(job);
    return done;
}

const Command REPLAY_COMMAND = {
    .name = "replay",
    .operands = "JOB REPLICATION",
    .least_operands = 2,
    .most_operands = 2,
    .options = JOB_OPTIONS | TAKES(ISA),
    .summary = "follow one replication step by step",
    .details = "Prints each draw (~) and assignment (=) of one replication, counted from 1.\n"
               "Give it the same --set, --seed and --replications as the run to repeat.",
    .perform = perform_replay,
};
