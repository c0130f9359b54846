// Puts resampled columns in the place of the data's, for the tracer.
#pragma once

#include "engine/bootstrap/samples.h"
#include "engine/trace/tracer.h"

// The parameters and tables that the model sees in a resample, where sample s has rows[s] rows.
// Adds to `residuals` those that are resampled.
Frame *resampled_params(Tracer *tracer, const Samples *samples, const Population *population,
                        const size_t *rows, SampleSeries *residuals);

// Runs the model, and gives its variables at the end.
Frame *run_model(Tracer *tracer, Frame *params);

// The rows of all the samples together.
size_t pooled_rows(const Samples *samples);

// False only if neither the job nor a file that it uses can be reading the column.
bool may_be_read(const Job *job, const Model *model, const DataColumn *column);
