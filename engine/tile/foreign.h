// The stream that a compiled simulator draws from.
#pragma once

#include "engine/graph/foreign.h"

typedef enum { DRAW_UNIFORM, DRAW_NORMAL, DRAW_KINDS } DrawKind;

// The next draw of every lane that the simulator was called for.
const double *stream_next(buffon_stream *stream, DrawKind kind);
