#include "engine/result/result.h"

#include <stdlib.h>
#include <string.h>

#define AS_NAME(ID, name) name,
const char *const FIELD_NAMES[FIELD_COUNT] = {ESTIMATE_FIELDS(AS_NAME)};

bool result_is(const Result *result, const char *status) {
    return strcmp(result->status, status) == 0;
}

bool result_is_finished(const Result *result) {
    return result_is(result, RESULT_COMPLETE) || result_is(result, RESULT_PART) ||
           result_is(result, RESULT_PARTIAL);
}

void result_free(Result *result) {
    if (result)
        arena_free(&result->arena);
    free(result);
}
