#include "engine/base/error.h"

#include <stdio.h>
#include <string.h>

bool error_set_list(Error *error, Status status, Place place, const char *format, va_list list) {
    char cause[ERROR_MESSAGE_SIZE / 2];
    (void)vsnprintf(cause, sizeof cause, format, list);
    error->status = status;
    if (!place.source) {
        (void)snprintf(error->message, sizeof error->message, "%s", cause);
        return false;
    }
    char excerpt[ERROR_MESSAGE_SIZE / 4];
    place_excerpt(place, excerpt, sizeof excerpt);
    const Position at = place_position(place);
    (void)snprintf(error->message, sizeof error->message, "%.400s:%u:%u: %s\n%s",
                   place.source->name, at.line, at.column, cause, excerpt);
    return false;
}

bool error_set(Error *error, Status status, Place place, const char *format, ...) {
    va_list list;
    va_start(list, format);
    error_set_list(error, status, place, format, list);
    va_end(list);
    return false;
}

void error_add(Error *error, const char *format, ...) {
    size_t used = strlen(error->message);
    if (used + 2 >= sizeof error->message)
        return;
    error->message[used++] = '\n';
    va_list list;
    va_start(list, format);
    (void)vsnprintf(error->message + used, sizeof error->message - used, format, list);
    va_end(list);
}
