// Tells how a run is going: one line redrawn on a terminal, or ever rarer lines in a log.
#pragma once

#include "engine/run/run.h"

#include <stdio.h>

typedef struct {
    FILE *stream;
    size_t columns;   // of the terminal; 0 for a log
    double next_time; // in seconds of the run
    bool drawn;
} ProgressDisplay;

ProgressDisplay progress_open(FILE *stream);
void progress_report(void *display, const Progress *progress);
void progress_close(ProgressDisplay *display);
