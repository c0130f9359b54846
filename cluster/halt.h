// What tells a run to save its work and stop: signals, and limits of time.
#pragma once

#include <stdatomic.h>

// Catches the warnings that schedulers send, which may come while MPI is still starting.
void halt_prepare(void);

// Catches SIGTERM and SIGINT too, and sets an alarm for `walltime` seconds after halt_prepare, or
// for the scheduler's limit if that is sooner. Gives the flag for RunOptions.
const atomic_int *halt_arm(double walltime);

// As in "SIGTERM came".
const char *halt_cause(void);

// How long after its start a process should stop, by the scheduler's variables; or infinity.
double scheduler_allowance(double started_at); // in seconds since 1970
