// Numbers, counts and lengths of time, as people write them in a job or on a command line.
//
// Each function returns NULL if the whole text is good, and else what is wrong or "".
#pragma once

#include <stdint.h>

// As in -1.5, 1e-3, 1_000, 2^20 or inf.
const char *parse_number(const char *text, double *number);

// As in 1e8, 2.5e6, 100_000_000, 2^20 or 0xFF: exact, whole and at most 2^53.
const char *parse_count(const char *text, uint64_t *count);

// As in 90, 90s, 1.5m, 2h, 1d or 1h30m.
const char *parse_seconds(const char *text, double *seconds);
