// A model as a filter runs it: a list of stages, each of which takes all particles to a pause.
//
// What is the same for all particles, such as a loop's counter and its row of the data, is worked
// out once and kept in settings. What differs is kept in columns, with a number for each particle.
#pragma once

#include "engine/filter/norms.h"
#include "engine/filter/placement.h"
#include "engine/job/filter.h"
#include "engine/tile/machine.h"

#define NO_SETTING UINT32_MAX

enum { MAX_LOOP_DEPTH = 16 };

typedef LIST(uint32_t) Columns;

typedef struct {
    uint32_t from, to;
} Move;

// A subject's numbers, among the outputs of a stage.
typedef struct {
    const Subject *subject;
    size_t first_output, count;
} SubjectOutputs;

typedef enum { JUMP_NONE, JUMP_PAST_LOOP, JUMP_BACK } JumpKind;

// Past a loop if the condition is false, or back to its first stage if it is true.
typedef struct {
    JumpKind kind;
    uint32_t condition;
    size_t target;
    Turns turns;
} Jump;

typedef struct {
    // Runs first, in one lane; its outputs become settings. NULL if there is nothing to do.
    const Program *common;
    uint32_t first_setting, setting_count;

    // Its inputs are the columns that it reads. Its first outputs go to those that it writes, and
    // its last is the log weight, if it weighs.
    const Program *program;
    size_t output_count;
    Columns reads, writes;
    size_t lasting; // so many of the writes outlive the stage
    Columns frees;
    LIST(SubjectOutputs) subjects;
    size_t value_count; // of them all

    Place place;
    bool draws, weighs, ends_step, ends_model;
    bool weighs_alike; // all particles get the same weight from it
    uint32_t stepped;  // the setting that says whether it does end a step; NO_SETTING for always

    LIST(Move) moves; // of settings, at its end
    Jump jump;
} Stage;

// Where a filter's findings lie in its record, after the numbers of its own course.
enum {
    RECORD_LOG_LIKELIHOOD,
    RECORD_LEAST_SIZE, // the effective sample size after an observation
    RECORD_LEAST_STEP,
    RECORD_LOST_STEP,    // the first at which a particle or two had all the weight; or 0
    RECORD_ROUNDED_STEP, // the first at which the log weights were too large to tell apart; or 0
    RECORD_LAST_SIZE,
    RECORD_RESAMPLINGS,
    RECORD_PROPOSALS,
    RECORD_FOUNDERS, // the effective number of first particles that have heirs at the end
    RECORD_HEAD,
};

typedef struct {
    const Job *job;
    const FilterRequest *request;
    const Story *story;
    LIST(Stage) stages;
    size_t column_count, setting_count;
    size_t most_reads, most_writes, most_outputs, most_values; // of any stage
    bool keeps_founders; // in the last column, as particles hand some value down through many steps
    uint64_t steps, observations, stage_runs;
    // A record is its head, the last numbers, the Norms of each, and a row for each step that
    // starts with its effective sample size.
    size_t first_norms, first_row, row_size, record_size;
} Script;

// Fills in the stages, and what they need of columns and settings.
void script_cut(Script *script, const Placement *placement);

// Where a record has the Norms of the last number at this offset.
static inline size_t norms_offset(const Script *script, size_t offset) {
    return script->first_norms + NORM_NUMBERS * (offset - RECORD_HEAD);
}

// In a record: a mean, or a quantile for each level, followed at the end by as many shortfalls.
static inline size_t numbers_per_element(const Script *script, const Subject *subject,
                                         bool at_end) {
    return subject->for_quantiles ? script->job->quantiles.levels.count * (at_end ? 2 : 1) : 1;
}
