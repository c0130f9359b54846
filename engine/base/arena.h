// Memory that is freed all at once, and the way out of work that cannot go on.
//
// Readers and compilers run inside arena_guard. A refusal or a failed allocation jumps straight
// back to it, and nothing leaks, since all that they made is in the arena.
#pragma once

#include "engine/base/error.h"

#include <setjmp.h>

// Starts as all zeros.
typedef struct {
    struct Chunk *chunks;
    char *spare;
    size_t spare_size;
    size_t size; // of all the chunks
    jmp_buf *escape;
    Error *error;
} Arena;

// Runs step(context). False, with `error` set, if it escaped. Guards nest.
bool arena_guard(Arena *arena, Error *error, void (*step)(void *context), void *context);
void arena_free(Arena *arena);

// The rest may be called only under a guard.

_Noreturn void refuse(Arena *arena, Place place, const char *format, ...) PRINTF_LIKE(3);
_Noreturn void arena_escape(Arena *arena); // when arena->error is already set

void *arena_allocate(Arena *arena, size_t count, size_t size); // zeroed
void *arena_copy(Arena *arena, const void *items, size_t count, size_t size);
char *arena_string(Arena *arena, const char *text, size_t length);
char *arena_format(Arena *arena, const char *format, ...) PRINTF_LIKE(2);

#define NEW(arena, Type, count) ((Type *)arena_allocate((arena), (count), sizeof(Type)))

// A growing array that starts as all zeros. PUSH may move the items, and evaluates `list` often.
#define LIST(Type)                                                                                 \
    struct {                                                                                       \
        Type *items;                                                                               \
        size_t count, capacity;                                                                    \
    }

// The item must not itself push to the list.
#define PUSH(arena, list, ...)                                                                     \
    ((list).items = arena_make_room((arena), (list).items, (list).count, &(list).capacity,         \
                                    sizeof *(list).items),                                         \
     (list).items[(list).count] = (__VA_ARGS__), (void)(list).count++)

void *arena_make_room(Arena *arena, void *items, size_t count, size_t *capacity, size_t size);

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
