// A job's parameters and expressions, as the tracer sees them.
#pragma once

#include "engine/base/decimal.h"
#include "engine/job/job.h"
#include "engine/trace/tracer.h"

Tracer *job_tracer(Arena *arena, const Job *job, const Model *model);

// A sweep's scenarios are all combinations of its values, with the last parameter running fastest.
size_t scenario_count(const Job *job);

// Stands for the job's own `params`, whatever it sweeps.
#define UNSWEPT SIZE_MAX

Parameter scenario_parameter(const Job *job, size_t parameter, size_t scenario);

// A new frame of the parameters, by their numbers, and the tables. The caller may replace any
// parameter with terms, and any column (see engine/trace/rows.h) with another array.
Frame *scenario_params(Tracer *tracer, const Job *job, size_t scenario);
Value *scenario_table(Frame *params, const Job *job, size_t table);

enum { MOST_SPELT = 6, PARAMETER_TEXT_SIZE = (MOST_SPELT + 1) * (DECIMAL_SIZE + 2) };

// Its value, or the first few of an array. Gives `text`.
const char *spell_parameter(const Parameter *parameter, char text[PARAMETER_TEXT_SIZE]);

// As in "strike = 90, vol = 0.2".
const char *scenario_label(Arena *arena, const Job *job, size_t scenario);

// A Given, parsed once.
typedef struct {
    const Given *given;
    const Definition *expression; // NULL for numbers
} Reading;

Reading reading_of(Arena *arena, const Given *given);
Value reading_value(Tracer *tracer, const Reading *reading, Frame *variables);

// Refuses what is not an array of numbers known before the run.
Table known_numbers(Tracer *tracer, const Given *given, Frame *variables);
