// Why something was refused or failed. Plain bytes, so that ranks can pass one around.
#pragma once

#include "engine/base/source.h"

#include <stdarg.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

// The values are the program's exit statuses.
typedef enum { STATUS_OK = 0, STATUS_FAILED = 1, STATUS_REFUSED = 2, STATUS_STOPPED = 75 } Status;

enum { ERROR_MESSAGE_SIZE = 2048 };

typedef struct {
    Status status;
    char message[ERROR_MESSAGE_SIZE]; // "file:line:column: cause", the line, and a caret
} Error;

// Both return false, for `return error_set(...)`.
bool error_set(Error *error, Status status, Place place, const char *format, ...) PRINTF_LIKE(4);
bool error_set_list(Error *error, Status status, Place place, const char *format, va_list list);

// Adds a line of advice at the end.
void error_add(Error *error, const char *format, ...) PRINTF_LIKE(2);
