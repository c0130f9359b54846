// Estimates from the records of independent filters, with errors from their spread.
#pragma once

#include "engine/filter/script.h"
#include "engine/result/result.h"

typedef struct {
    const Script *script;
    const double *records;
    Result *result;
} Findings;

typedef struct {
    double mean, variance; // NaN for one filter
} Spread;

// Of the number at this offset in the records.
Spread spread_at(const Findings *findings, size_t offset);

void report_estimates(const Findings *findings);

// doubts.c

// The step, from 1, from which the filters' spread says nothing of their error; or infinity.
double lost_step(const Findings *findings);
void report_doubts(const Findings *findings); // the warnings and the notes
const char *describe_filters(Arena *arena, const Script *script);
