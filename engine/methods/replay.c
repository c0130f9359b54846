#include "engine/methods/replay.h"

#include "engine/methods/study.h"
#include "engine/tile/machine.h"
#include "engine/tile/program.h"

#include <stdio.h>

typedef struct {
    Arena arena;
    const Job *job;
    uint64_t replication, unit;
    const Program *program;
} Replay;

typedef struct {
    ReplayListener *listen;
    void *context;
} Audience;

static void record_end(Study *study, const Path *path) {
    const Names *names = &path->variables->definition->variables;
    const Term none[2] = {0};
    for (size_t i = 0; i < names->list.count; i++)
        record_value(study->tracer, (Record){NOWHERE, names->list.items[i], 0, RECORD_FINAL},
                     path->variables->variables[i], none);
    if (study->design.weighted)
        record_value(study->tracer, (Record){NOWHERE, "(log weight)", 0, RECORD_FINAL},
                     number_value(path->log_weight), none);
}

// The paths of a unit stand or fall together, so all of them are told.
static void compile_with_records(void *context) {
    Replay *replay = context;
    const Job *job = replay->job;
    Study *study =
        study_create(&replay->arena, job, model_load(&replay->arena, &job->model, job->shelf));
    study->tracer->recording = true;
    const size_t path = replay->replication % study->design.paths;
    for (size_t s = 0; s < scenario_count(job); s++) {
        if (job->sweep.count)
            study_record(study, "(scenario)", (double)s + 1);
        record_end(study, &study_trace(study, scenario_params(study->tracer, job, s))[path]);
    }
    study_finish(study);
    replay->unit = replay->replication / study->design.paths;
    replay->program = program_compile(study->tracer->graph, ORDER_AS_WRITTEN);
}

// Puts the random indices where the label has question marks.
static void fill_label(const Record *record, const double *indices, char *label, size_t size) {
    const char *rest = record->label;
    size_t used = 0;
    for (unsigned k = 0; k < record->index_count && used < size; k++) {
        const int before = (int)strcspn(rest, "?");
        used += (size_t)snprintf(label + used, size - used, "%.*s%.0f", before, rest, indices[k]);
        rest += before + 1;
    }
    if (used < size)
        (void)snprintf(label + used, size - used, "%s", rest);
}

static void tell(void *context, const void *told, const double numbers[3]) {
    static const ReplayKind kinds[] = {[RECORD_DRAW] = REPLAY_DRAW,
                                       [RECORD_ASSIGNMENT] = REPLAY_ASSIGNMENT,
                                       [RECORD_FINAL] = REPLAY_FINAL};
    const Audience *audience = context;
    const Record *record = told;
    char label[512];
    fill_label(record, numbers + 1, label, sizeof label);
    audience->listen(audience->context,
                     &(ReplayEvent){kinds[record->kind], label, record->place, numbers[0]});
}

bool replay_program(const Program *program, const Kernels *kernels, Batch batch,
                    ReplayListener *listen, void *context, Error *error) {
    Machine *machine = machine_create(program, kernels);
    if (!machine)
        return error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
    Audience audience = {listen, context};
    machine_listen(machine, tell, &audience);
    double unused = 0;
    batch.count = 1;
    batch.outputs = &unused;
    const bool finished = machine_run(machine, &batch, error) == 1;
    machine_free(machine);
    return finished;
}

bool replay(const Job *job, const Kernels *kernels, uint64_t replication, ReplayListener *listen,
            void *context, Error *error) {
    Replay state = {.job = job, .replication = replication};
    const bool finished =
        arena_guard(&state.arena, error, compile_with_records, &state) &&
        replay_program(state.program, kernels, (Batch){.key = job->seed, .first = state.unit},
                       listen, context, error);
    arena_free(&state.arena);
    return finished;
}
