// Joins the files of a run's parts into the result of the whole.
#pragma once

#include "engine/run/run.h"

typedef struct {
    const char *path;
    const Result *result;
} PartFile;

// Needs nothing but the files, which it reorders. With `partial`, parts may be missing or
// unfinished. NULL, with `error` set, if they are refused.
Result *merge_parts(PartFile *files, size_t count, bool partial, const Kernels *kernels,
                    Error *error);
