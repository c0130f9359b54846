// Importance sampling: draws come from proposals, and a tally for each proposal sums the log of
// its density over the model's own, through every branch and loop.
#pragma once

#include "engine/methods/study.h"

typedef struct {
    const Change *change;
    size_t proposal;
    DrawName name;
    Reading reading; // of the law, the tilt or the shift
    Reading spread;
    size_t counter; // the tally of its draws so far, or 0 if it does not ask for `draw_number`
    size_t vetted;  // laws so far
} Rule;

typedef struct Changes {
    LIST(Rule) rules;
    size_t count; // of proposals
    size_t first_tally;
    Term chosen;         // the unit's proposal, from 0
    bool defended;       // some proposal only tilts, and so misses nothing
    bool needs_vetting;  // some support can be checked only as the model runs
    Term score;          // of the last draw that was shifted
    struct Drift *drift; // for the Brownian motion of the process that is running
} Changes;

// importance.c
Changes *changes_create(Study *study);
Value changes_sample(Study *study, Value law, Place place);
Term changes_log_weight(Study *study);
void changes_demand_found(Study *study);

// The rule of each proposal for the running draw, or NULL if none has one.
Rule **changes_match(Study *study);

// The user's innermost frame comes first, then the model, and then the library's frames.
Value visible_value(const Study *study, const char *name);

// A rule's law or tilt. It sees the variables as they stand, and the draw's own law as `original`.
Value rule_value(Study *study, const Rule *rule, Value original);

// Tells the rules that their draw has run.
void changes_count(Study *study, Rule *const *rules);

// An array of laws or numbers gives one to each element of the draw.
Value own_element(Study *study, const Rule *rule, Value value, size_t rank);

// The value that belongs to the unit's proposal.
Value changes_choose(Study *study, const Value *values, Place place);

// importance_shift.c
bool rules_shift(Study *study, Rule *const *rules);
Value shift_law(Study *study, Rule *const *rules, Value law, Place place);
Value shift_unit(Study *study, Rule *const *rules, const Call *unit);

// importance_event.c: the condition of `auto` at the end of a path. Refuses what cannot be one.
Term event_of(Study *study, const Snippet *event, const Path *path);
#define NOT_A_CONDITION                                                                            \
    "'auto' needs a condition or a variable that is 0 or 1, as in `auto: loss > 100`"

// importance_drift.c
struct Drift *changes_enter_call(Study *study); // NULL if no rule names the draw
Value changes_drift(Study *study, const Call *wiener, Value path);
void changes_leave_call(Study *study, struct Drift *drift, Value drawn);

// importance_support.c
// The log density of x, or its log chance where either law has a point mass, or rounds to an end.
Term log_chance(Study *study, Value law, Value x, Value other, Place place);

// Refuses a proposal that misses part of the law.
void vet_support(Study *study, Rule *rule, Value law, Value proposal);
