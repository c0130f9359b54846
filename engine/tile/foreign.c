// Runs a compiled simulator over a tile. One that takes a replication at a time still gets its
// draws from the kernels, which make them for a group of lanes at once.
#include "engine/tile/foreign.h"

#include "engine/base/hash.h"
#include "engine/tile/state.h"

#include <stdlib.h>

// So many draws of each lane of a group are kept. Later ones are made for one lane alone.
enum { KEPT_DRAWS = 4096 };

struct buffon_stream {
    _Alignas(TILE_ALIGNMENT) double row[MAX_TILE_LANES];
    double kept[DRAW_KINDS][KEPT_DRAWS][LANE_GROUP];
    uint64_t replications[MAX_TILE_LANES];
    uint64_t kept_for[DRAW_KINDS][KEPT_DRAWS]; // the visit that made the row
    uint64_t visit;                            // counts the groups that have been run
    const Machine *machine;
    const ForeignCall *call;
    uint64_t first; // replication of the tile, or of the group
    size_t count;
    size_t lane; // of the group
    uint64_t drawn;
};

// The outputs of one call, which serve all its nodes.
typedef struct ForeignAnswer {
    const ForeignCall *call;
    uint64_t tile_number;
    struct ForeignAnswer *next;
    double outputs[]; // by output, then lane; and then room for those of one replication
} ForeignAnswer;

static void make_uniforms(buffon_stream *stream, double *out, uint64_t first, size_t count) {
    const ForeignCall *call = stream->call;
    const Batch *tile = &stream->machine->tile;
    const Kernels *kernels = stream->machine->kernels;
    const Point *points = &call->points;
    const uint64_t dimension = points->dimension + stream->drawn * call->dimension_step;
    const Stream pseudo = {tile->key, tile->address + hash_pair(call->address, stream->drawn)};
    if (call->dimension_step && dimension < (points->latin ? UINT32_MAX : SOBOL_DIMENSIONS)) {
        const Coordinate coordinate = {tile->key, points->randomizations, points->size,
                                       (uint32_t)dimension};
        (points->latin ? kernels->latin : kernels->sobol)(out, &coordinate, first, count);
    } else if (first % LANE_GROUP == 0) {
        kernels->uniform_run(out, pseudo, first, count);
    } else {
        for (size_t i = 0; i < count; i++)
            stream->replications[i] = first + i;
        kernels->uniform_list(out, pseudo, stream->replications, count);
    }
}

static void make_draws(buffon_stream *stream, DrawKind kind, double *out, uint64_t first,
                       size_t count) {
    static const double one = 1;
    OperationKernel *const *operation = stream->machine->kernels->operation;
    make_uniforms(stream, out, first, count);
    if (stream->call->mirrored)
        operation[OP_SUBTRACT](out, (const double *[]){&one, out}, 1, count);
    if (kind == DRAW_NORMAL)
        operation[OP_INVERSE_NORMAL](out, (const double *[]){out}, 0, count);
}

const double *stream_next(buffon_stream *stream, DrawKind kind) {
    const uint64_t k = stream->drawn;
    const double *next = stream->row;
    if (stream->call->foreign->tile) {
        make_draws(stream, kind, stream->row, stream->first, stream->count);
    } else if (k >= KEPT_DRAWS) {
        make_draws(stream, kind, stream->row, stream->first + stream->lane, 1);
    } else {
        if (stream->kept_for[kind][k] != stream->visit)
            make_draws(stream, kind, stream->kept[kind][k], stream->first, stream->count);
        stream->kept_for[kind][k] = stream->visit;
        next = &stream->kept[kind][k][stream->lane];
    }
    stream->drawn++;
    return next;
}

static Outcome fail(Machine *machine, const ForeignCall *call, uint64_t replication, int status) {
    machine->culprit = replication;
    error_set(machine->error, STATUS_FAILED, call->place, "the simulator %s returned %d",
              call->foreign->name, status);
    return TILE_FAILED;
}

// An output that is left unset fails the run, as any NaN does.
static void unset(double *outputs, size_t count) {
    for (size_t i = 0; i < count; i++)
        outputs[i] = NAN;
}

static int call_for_tile(buffon_stream *stream, double *outputs, uint64_t first, size_t count) {
    const Foreign *foreign = stream->call->foreign;
    stream->first = first;
    stream->count = count;
    stream->drawn = 0;
    unset(outputs, foreign->output_count * count);
    return foreign->tile(foreign->context, stream, stream->call->arguments, outputs, count);
}

// After a failure the lanes run alone, so that the one to blame does not depend on the tiles.
static Outcome simulate_tile(Machine *machine, double *outputs) {
    buffon_stream *stream = machine->stream;
    const Batch *tile = &machine->tile;
    const int status = call_for_tile(stream, outputs, tile->first, tile->count);
    for (size_t i = 0; status && i < tile->count; i++) {
        const int alone = call_for_tile(stream, outputs, tile->first + i, 1);
        if (alone)
            return fail(machine, stream->call, tile->first + i, alone);
    }
    return status ? fail(machine, stream->call, tile->first, status) : TILE_DONE;
}

static Outcome simulate_each(Machine *machine, double *outputs) {
    buffon_stream *stream = machine->stream;
    const Foreign *foreign = stream->call->foreign;
    const Batch *tile = &machine->tile;
    double *own = outputs + foreign->output_count * tile->count;
    for (size_t i = 0; i < tile->count; i++) {
        stream->lane = i % LANE_GROUP;
        stream->drawn = 0;
        if (stream->lane == 0) {
            stream->visit++;
            stream->first = tile->first + i;
            stream->count = tile->count - i < LANE_GROUP ? tile->count - i : LANE_GROUP;
            if (ask_watch(machine) != TILE_DONE)
                return TILE_FAILED;
        }
        unset(own, foreign->output_count);
        const int status = foreign->each(foreign->context, stream, stream->call->arguments, own);
        if (status)
            return fail(machine, stream->call, tile->first + i, status);
        for (size_t k = 0; k < foreign->output_count; k++)
            outputs[k * tile->count + i] = own[k];
    }
    return TILE_DONE;
}

// NULL if memory runs out.
static ForeignAnswer *answer_of(Machine *machine, const ForeignCall *call) {
    if (!machine->stream) {
        machine->stream = aligned_alloc(TILE_ALIGNMENT, sizeof *machine->stream);
        if (!machine->stream)
            return NULL;
        memset(machine->stream, 0, sizeof *machine->stream);
    }
    ForeignAnswer *answer = machine->answers;
    while (answer && answer->call != call)
        answer = answer->next;
    if (answer)
        return answer;
    const size_t numbers = call->foreign->output_count * (machine->program->tile_lanes + 1);
    answer = calloc(1, sizeof *answer + numbers * sizeof(double));
    if (!answer)
        return NULL;
    answer->call = call;
    answer->next = machine->answers;
    return machine->answers = answer;
}

Outcome run_foreign(Machine *machine, const Instruction *instruction) {
    const ForeignOutput *output = instruction->payload.pointer;
    const size_t count = machine->tile.count;
    ForeignAnswer *answer = answer_of(machine, output->call);
    if (!answer) {
        machine->culprit = machine->tile.first;
        error_set(machine->error, STATUS_FAILED, NOWHERE, "out of memory");
        return TILE_FAILED;
    }
    if (answer->tile_number != machine->tile_number) {
        machine->stream->machine = machine;
        machine->stream->call = output->call;
        if (ask_watch(machine) != TILE_DONE ||
            (output->call->foreign->tile ? simulate_tile
                                         : simulate_each)(machine, answer->outputs) != TILE_DONE)
            return TILE_FAILED;
        answer->tile_number = machine->tile_number;
    }
    memcpy(machine->slots[instruction->out], answer->outputs + output->which * count,
           count * sizeof(double));
    return TILE_DONE;
}

void free_foreign(Machine *machine) {
    free(machine->stream);
    for (ForeignAnswer *answer = machine->answers, *next = NULL; answer; answer = next) {
        next = answer->next;
        free(answer);
    }
}
