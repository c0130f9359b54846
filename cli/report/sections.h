// The parts of the page. Each writes nothing if the result has nothing for it.
#pragma once

#include "cli/report/chart.h"

extern const char REPORT_STYLE[];

// tables.c
void put_estimates(Page *page);
void put_records(Page *page);

// provenance.c
void put_job(Page *page);
void put_provenance(Page *page);

// convergence.c
void draw_convergence(Page *page);

// arrays.c: each array belongs to one gallery.
typedef enum {
    TOPIC_SENSITIVITY,
    TOPIC_DENSITY,
    TOPIC_SWEEP,
    TOPIC_FILTER,
    TOPIC_OTHER,
    TOPIC_NONE
} Topic;
void draw_arrays(Page *page, Topic topic);
void draw_filter_sizes(Page *page);

// comparisons.c
void draw_sensitivities(Page *page);
void draw_bootstrap_intervals(Page *page);
void draw_chain_diagnostics(Page *page);
void draw_weight_diagnostics(Page *page);

// records.c
void draw_saved_draws(Page *page);
void draw_fit_traces(Page *page);
