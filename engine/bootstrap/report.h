// Puts a bootstrap's findings in the result. Both run under guards of both arenas.
#pragma once

#include "engine/bootstrap/inference.h"

// The estimates and the notes.
void report_bootstrap(Result *result, const Preparation *preparation, const Inference *inferences);

// Where the bootstrap is known to mislead, or the resamples are too few.
void warn_of_bootstrap(Result *result, Arena *arena, const Preparation *preparation,
                       const Inference *inferences);
