// A result as one HTML page, which needs no script and no other file.
#pragma once

#include "engine/result/result.h"

// The page's `*size` bytes, for the caller to free; or NULL, with `error` set.
char *report_render(const Result *result, size_t *size, Error *error);
