#include "api/handle.h"
#include "engine/tile/foreign.h"

enum { MAX_OUTPUTS = 100000 };

typedef struct {
    buffon_job *handle;
    Foreign foreign;
} Addition;

// It hides any earlier one of its name.
static void add(void *context) {
    const Addition *addition = context;
    Arena *arena = &addition->handle->arena;
    Foreign *foreign = arena_copy(arena, &addition->foreign, 1, sizeof *foreign);
    if (!foreign->name || !(foreign->each || foreign->tile))
        refuse(arena, NOWHERE, "a simulator needs a name and a function");
    if (foreign->output_count < 1 || foreign->output_count > MAX_OUTPUTS)
        refuse(arena, NOWHERE, "a simulator has from 1 to 100,000 outputs, not %zu",
               foreign->output_count);
    foreign->name = arena_format(arena, "%s", foreign->name);
    foreign->next = addition->handle->foreigns;
    addition->handle->foreigns = foreign;
}

static int add_foreign(buffon_job *handle, Foreign foreign) {
    return status_of(
        handle, arena_guard(&handle->arena, &handle->error, add, &(Addition){handle, foreign}));
}

int buffon_add_simulator(buffon_job *job, const char *name, size_t argument_count,
                         size_t output_count, buffon_simulator *simulate, void *context) {
    return add_foreign(
        job, (Foreign){name, argument_count, output_count, .each = simulate, .context = context});
}

int buffon_add_tile_simulator(buffon_job *job, const char *name, size_t argument_count,
                              size_t output_count, buffon_tile_simulator *simulate, void *context) {
    return add_foreign(
        job, (Foreign){name, argument_count, output_count, .tile = simulate, .context = context});
}

double buffon_uniform(buffon_stream *stream) {
    return *stream_next(stream, DRAW_UNIFORM);
}

double buffon_normal(buffon_stream *stream) {
    return *stream_next(stream, DRAW_NORMAL);
}

const double *buffon_uniforms(buffon_stream *stream) {
    return stream_next(stream, DRAW_UNIFORM);
}

const double *buffon_normals(buffon_stream *stream) {
    return stream_next(stream, DRAW_NORMAL);
}
