#include "engine/run/sitting.h"

#include "engine/run/clock.h"

#include <math.h>

// However often they are asked for, checkpoints take at most a quarter of the time.
double sitting_checkpoint_interval(const Sitting *sitting) {
    return fmax(sitting->checkpoint_every, 3 * sitting->checkpoint_cost);
}

bool sitting_checkpoint_is_due(const Sitting *sitting) {
    return sitting->checkpoint &&
           clock_seconds() >= sitting->checkpointed + sitting_checkpoint_interval(sitting);
}

void sitting_checkpoint(Sitting *sitting) {
    const double started = clock_seconds();
    sitting->checkpoint(sitting->context);
    sitting->checkpointed = clock_seconds();
    sitting->checkpoint_cost = sitting->checkpointed - started;
}
