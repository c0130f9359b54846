#include "engine/result/result.h"

#include <stdlib.h>

#define AS_NAME(ID, name) name,
const char *const FIELD_NAMES[FIELD_COUNT] = {ESTIMATE_FIELDS(AS_NAME)};

void result_free(Result *result) {
    if (result)
        arena_free(&result->arena);
    free(result);
}
