// Reads the key `fit`, when the job is planned. Each kind of fit has a table of keys of its own.
//
// YAML's nodes and the graph's share a name, so a file that reads keys cannot include plan.h.
#pragma once

#include "engine/fit/request.h"
#include "engine/job/read.h"

// The value of `fit`, for read_keys. Its readers reach the request through fit_request.
Setting fit_setting(Arena *arena, const Job *job, FitRequest *request);
void *fit_request(Setting setting);

// The value of one of its keys, or NULL.
const Node *fit_entry(const Job *job, const char *key);

// Readers for the tables. `over` takes `free` or bounds, and refuses a start outside them.
void read_fit_over(Setting setting);
void read_fit_minimize(Setting setting);
void read_fit_maximize(Setting setting);
void read_fit_iterations(Setting setting);
void read_fit_tolerance(Setting setting);

// For other readers of `over`: adds its entry number `index`, without bounds,
Fitted fit_add_unknowns(Setting over, size_t index);
// and reads `free` or `[low, high]` as the bounds of that.
void fit_read_bounds(Setting value, Fitted fitted);
