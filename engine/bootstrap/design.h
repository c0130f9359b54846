// What is settled about a bootstrap before it runs: its tables, its statistics and their programs.
#pragma once

#include "engine/bootstrap/samples.h"
#include "engine/methods/plan.h"

enum { MAX_STATISTICS = 4096 };

// The jackknife leaves out single rows up to these sizes, and else groups of them. The second
// holds where something other than BCa's acceleration rests on it.
enum { JACKKNIFE_ROWS = 4096, NEEDED_JACKKNIFE_ROWS = 32768, JACKKNIFE_GROUPS = 1024 };

// A number or an array under `estimate`.
typedef struct {
    const char *name;
    Shape shape;
    size_t first; // statistic
    bool tested;
} StatisticGroup;

// The program for the data's rows, with one sample cut short.
typedef struct {
    size_t sample, rows;
    const Program *program;
} Shortened;

typedef struct {
    const Job *job;
    const BootstrapRequest *request;
    const struct Model *model;
    const Samples *samples;
    LIST(StatisticGroup) groups;
    LIST(const char *) labels; // of the statistics, which are single numbers
    LIST(IntervalKind) intervals;
    SampleSeries residuals; // of the scheme's fitted columns

    // Their outputs are the statistics, and then any standard errors that the job gives.
    const Program *plain; // resamples whole rows
    const Program *main;  // the same, unless the scheme has a fitted model
    const Program *null;  // for a test with a null of its own; or NULL
    LIST(Shortened) shortened;
    bool can_shorten; // the model takes fewer rows
} BootstrapDesign;

// These run under a guard of the arena.

// Also adds to the plan's outline and warnings.
BootstrapDesign *design_bootstrap(Plan *plan);

// Compiles it, unless the design has it already.
const Program *design_shortened(Arena *arena, const BootstrapDesign *design, size_t sample,
                                size_t rows);

// With records of all that the model sets.
const Program *design_recorded(Arena *arena, const BootstrapDesign *design,
                               const Population *population);

bool design_has_interval(const BootstrapDesign *design, IntervalKind kind);

// How many rows the jackknife of independent rows leaves out at a time.
size_t design_jackknife_gap(const BootstrapDesign *design, const SampleTable *sample);

static inline size_t design_outputs(const BootstrapDesign *design) {
    return design->labels.count * (design->request->stderrs.count ? 2 : 1);
}

static inline size_t divide_up(size_t a, size_t b) {
    return (a + b - 1) / b;
}
