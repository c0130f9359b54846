// The parameters that a fit leaves in its result file, for another job to take.
#pragma once

#include "engine/base/arena.h"

// A fit saves each of its job's parameters, fitted or not, as a record named so.
#define PARAM_RECORD_PREFIX "param_"

// Them as a YAML mapping, in a source named by the path. Refuses, at `asked_at`, a file that is not
// that of a fit which converged.
const Source *fitted_params_read(Arena *arena, const char *path, Place asked_at);
