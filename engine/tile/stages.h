// Cuts a graph without draws into programs, so that its sums over rows can take the rows as lanes.
//
// The programs pass numbers on as settings: first come the graph's own, then each stage's totals.
#pragma once

#include "engine/tile/program.h"

typedef struct {
    size_t row_count, sum_count;
    size_t first_total; // the setting that its first sum becomes
    // For one lane. It gives whether the loop runs at all, and then the settings of `rows`.
    const Program *head;
    size_t head_count;
    const Program *rows; // replication r gives the terms of turn r
} Stage;

typedef struct {
    LIST(Stage) stages;
    const Program *end; // for one lane; it gives the terms
    size_t setting_count;
} Stages;

// The graph is left as it is.
Stages stages_of(const Graph *graph, const Term *terms, size_t term_count, size_t setting_count);
