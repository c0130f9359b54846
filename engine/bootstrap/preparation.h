// What is found from the data before any resample is drawn.
#pragma once

#include "engine/bootstrap/resamples.h"

typedef struct {
    const BootstrapDesign *design;
    // By statistic:
    const double *values;
    const double *centres;             // what resamples estimate, as the data estimate the truth
    const double *own_errors;          // for the studentized interval; or NULL
    const JackknifeSummary *summaries; // NULL unless BCa or the job calls for them

    size_t block;
    const Jackknife *reported; // by sample: behind the summaries
    const Jackknife *by_rows;  // by sample: each row left out in turn; empty if that was not needed
    Resamples main, null;      // the second where the design has one
} Preparation;

// Collective.
const Preparation *prepare_resamples(const Workforce *workforce, const BootstrapDesign *design);
