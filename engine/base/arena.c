#include "engine/base/arena.h"

#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CHUNK_SIZE = 64 * 1024 };

typedef struct Chunk {
    struct Chunk *next;
    alignas(max_align_t) char bytes[];
} Chunk;

bool arena_guard(Arena *arena, Error *error, void (*step)(void *context), void *context) {
    jmp_buf escape;
    jmp_buf *const outer_escape = arena->escape;
    Error *const outer_error = arena->error;
    volatile bool finished = false;
    arena->escape = &escape;
    arena->error = error;
    if (!setjmp(escape)) {
        step(context);
        finished = true;
    }
    arena->escape = outer_escape;
    arena->error = outer_error;
    return finished;
}

void arena_free(Arena *arena) {
    for (Chunk *chunk = arena->chunks; chunk;) {
        Chunk *next = chunk->next;
        free(chunk);
        chunk = next;
    }
    *arena = (Arena){0};
}

void arena_escape(Arena *arena) {
    longjmp(*arena->escape, 1);
}

void refuse(Arena *arena, Place place, const char *format, ...) {
    va_list list;
    va_start(list, format);
    error_set_list(arena->error, STATUS_REFUSED, place, format, list);
    va_end(list);
    arena_escape(arena);
}

static _Noreturn void run_out(Arena *arena) {
    error_set(arena->error, STATUS_FAILED, NOWHERE, "out of memory");
    arena_escape(arena);
}

static char *add_chunk(Arena *arena, size_t size) {
    Chunk *chunk = calloc(1, sizeof *chunk + size);
    if (!chunk)
        run_out(arena);
    chunk->next = arena->chunks;
    arena->chunks = chunk;
    arena->size += size;
    return chunk->bytes;
}

void *arena_allocate(Arena *arena, size_t count, size_t size) {
    if (size && count > SIZE_MAX / 2 / size)
        run_out(arena);
    const size_t unit = alignof(max_align_t);
    const size_t bytes = count * size == 0 ? unit : (count * size + unit - 1) / unit * unit;
    if (bytes > CHUNK_SIZE / 4)
        return add_chunk(arena, bytes);
    if (bytes > arena->spare_size) {
        arena->spare = add_chunk(arena, CHUNK_SIZE);
        arena->spare_size = CHUNK_SIZE;
    }
    arena->spare += bytes;
    arena->spare_size -= bytes;
    return arena->spare - bytes;
}

void *arena_copy(Arena *arena, const void *items, size_t count, size_t size) {
    void *copy = arena_allocate(arena, count, size);
    return count ? memcpy(copy, items, count * size) : copy;
}

char *arena_string(Arena *arena, const char *text, size_t length) {
    return memcpy(NEW(arena, char, length + 1), text, length);
}

char *arena_format(Arena *arena, const char *format, ...) {
    va_list list;
    va_start(list, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, list) + 1;
    va_end(list);
    char *text = NEW(arena, char, size);
    va_start(list, format);
    (void)vsnprintf(text, size, format, list);
    va_end(list);
    return text;
}

void *arena_make_room(Arena *arena, void *items, size_t count, size_t *capacity, size_t size) {
    if (count < *capacity)
        return items;
    *capacity = count ? 2 * count : 4;
    void *larger = arena_allocate(arena, *capacity, size);
    return count ? memcpy(larger, items, count * size) : larger;
}
