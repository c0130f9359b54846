// The draws of a model as choices among a few outcomes, and the variables that each can see.
#pragma once

#include "engine/search/trial.h"

enum { MOST_OUTCOMES = 64, MOST_FEATURES = 64, MOST_CHOICES = 48 };

typedef enum {
    CHOICE_NONE, // it is left as it is
    CHOICE_COIN,
    CHOICE_CATEGORY,
    CHOICE_CUTS, // a continuous draw, cut at what the model compares it with
    CHOICE_GRID, // or else at fixed quantiles
} ChoiceKind;

// Every run of one draw, or of one element of it.
typedef struct {
    const char *name;
    ChoiceKind kind;
    size_t outcomes;
    bool is_branch;              // it picks what happens next, rather than when or how much
    const char *levels;          // of a continuous draw's cdf, between its outcomes
    LIST(const char *) features; // expressions that tell the state
} Choice;

typedef struct {
    const Space *space;
    LIST(Choice) choices;
    bool is_chain;  // the law of a repeated choice, count or wait varies
    bool has_clock; // a loop compares a wait with something, and decides by another draw too
    bool has_race;  // many waits compete that cannot see each other, so no tree makes just one win
} Chart;

// survey.c: the name of the choice that is running, if it is one.
const char *choice_name(const Space *space, Study *study);

// For the ground's scenario. It has no choices if no draw repeats, or if there are too many.
Chart *chart_survey(Arena *arena, Ground *ground);

// A pilot records a row for each run of a choice. It has these numbers, then the chance of each
// outcome under the model's own law, and then the features. The weight is left to the listener.
enum { ROW_WEIGHT, ROW_OUTCOME, ROW_CHANCES };

static inline size_t row_width(const Choice *choice) {
    return ROW_CHANCES + choice->outcomes + choice->features.count;
}

// rows.c: a Record holds three numbers of a row: its `kind` is the choice, and its `index_count`
// the place of the first. The one sum counts the rows.
const Path *chart_trace(const Chart *chart, Study *study, size_t scenario, Term *sums,
                        Terms *drawn);
