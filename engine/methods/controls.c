// Control variates: which known means serve which target.
#include "engine/methods/planner.h"

enum { MAX_CONTROLS = 200 };

typedef struct Controls {
    KnownMeans *own;   // by scenario
    KnownMeans common; // plain numbers, which hold at the job's own params alone
} Controls;

bool is_plain_number(const Planner *planner, const Reading *mean) {
    const Frame *variables = planner->scenarios.items[0]->variables;
    for (size_t i = 0; mean->expression && i < mean->expression->variables.list.count; i++) {
        const Value value = frame_find(variables, mean->expression->variables.list.items[i]);
        if (value.kind != VALUE_UNSET)
            return false;
    }
    return true;
}

bool needs_unswept_scenario(Planner *planner) {
    const Job *job = planner->plan->job;
    for (size_t i = 0; job->sweep.count && i < job->controls.count; i++) {
        const Reading mean = reading_of(planner->arena, &job->controls.items[i].mean);
        if (is_plain_number(planner, &mean))
            return true;
    }
    return false;
}

static void add_known(Planner *planner, Series *series, const Reading *mean, size_t scenario,
                      KnownMeans *known) {
    Tracer *tracer = planner->study->tracer;
    const Place place = mean->given->place;
    const Terms means = flatten(
        tracer, reading_value(tracer, mean, planner->scenarios.items[scenario]->variables), place);
    if (means.count != 1 && means.count != series->count)
        refuse(planner->arena, place, "'%s' has %zu elements, but these are %zu means",
               series->name, series->count, means.count);
    if (known->count + series->count > MAX_CONTROLS)
        refuse(planner->arena, place, "too many controls: the limit is %d numbers", MAX_CONTROLS);
    for (size_t i = 0; i < series->count; i++) {
        const KnownMean entry = known_mean(planner, column_of(planner, (Cell){series, scenario, i}),
                                           term_value(means.items[i % means.count]));
        if (!isfinite(entry.mean))
            refuse(
                planner->arena, place,
                "the mean of '%s' must be a finite number known before the run, not a random one",
                series->name);
        PUSH(planner->arena, *known, entry);
    }
}

static void refuse_unsound(const Planner *planner) {
    const Job *job = planner->plan->job;
    const Place place = snippet_place(&job->controls.items->variable, 0);
    if (planner->study->design.normalised)
        refuse(planner->arena, place,
               "controls cannot serve self-normalised estimates: observe and factor change every "
               "mean, and so the known ones too");
    for (size_t k = 0; k < job->importance.proposals.count; k++)
        for (size_t i = 0; i < job->importance.proposals.items[k].changes.count; i++)
            if (job->importance.proposals.items[k].changes.items[i].zero_outside)
                refuse(planner->arena, place,
                       "a control's mean covers the whole law, and a proposal with 'zero_outside' "
                       "does not; use one or the other");
}

void read_known_means(Planner *planner) {
    const Job *job = planner->plan->job;
    if (!job->controls.count)
        return;
    refuse_unsound(planner);
    Controls *controls = planner->controls = NEW(planner->arena, Controls, 1);
    controls->own = NEW(planner->arena, KnownMeans, planner->shown);
    const size_t unswept = job->sweep.count ? planner->shown : 0;
    for (size_t i = 0; i < job->controls.count; i++) {
        Series *series = series_of(planner, &job->controls.items[i].variable);
        const Reading mean = reading_of(planner->arena, &job->controls.items[i].mean);
        if (is_plain_number(planner, &mean))
            add_known(planner, series, &mean, unswept, &controls->common);
        else
            for (size_t s = 0; s < planner->shown; s++)
                add_known(planner, series, &mean, s, &controls->own[s]);
    }
}

KnownMean known_mean_of(Planner *planner, Cell cell) {
    const size_t column = column_of(planner, cell);
    const KnownMean *known = planner->controls->own[cell.scenario].items;
    while (known->column != column)
        known++;
    return *known;
}

bool can_fit_controls(const Design *design, size_t count) {
    return design->groups != GROUPS_RANDOMIZATIONS || 2 * count < design->group_count;
}

// A control that is estimated too is left to show its own sample mean.
static void add_controls(Planner *planner, Target *target, const KnownMeans *known) {
    for (size_t i = 0; i < known->count; i++)
        if (target->formula || known->items[i].column != target->columns[0])
            PUSH(planner->arena, target->controls, known->items[i]);
}

// The pilot that found the slopes sampled in another way, so its controls may differ in number.
void add_residual(Planner *planner, Target *target) {
    const Plan *plan = planner->plan;
    const size_t number = (size_t)(target - plan->targets.items);
    if (number >= plan->job->slopes.count || target->formula || !target->controls.count)
        return;
    const Slopes *slopes = &plan->job->slopes.items[number];
    Blend blend = {0};
    blend_column(planner, &blend, target->columns[0], 1);
    for (size_t k = 0; k < target->controls.count && k < slopes->count; k++)
        if (slopes->items[k] != 0)
            blend_column(planner, &blend, target->controls.items[k].column, -slopes->items[k]);
    target->residual = add_column(planner, blend, target->label);
}

void control_target(Planner *planner, Target *target, size_t scenario, size_t other_scenario) {
    const Controls *controls = planner->controls;
    if (!controls || !target->column_count)
        return;
    add_controls(planner, target, &controls->own[scenario]);
    if (other_scenario != scenario)
        add_controls(planner, target, &controls->own[other_scenario]);
    add_controls(planner, target, &controls->common);
    if (!can_fit_controls(&planner->study->design, target->controls.count))
        refuse(planner->arena, planner->plan->job->sampling.points_place,
               "the controls are fitted across the randomizations, so %zu of them need more than "
               "%zu 'randomizations'",
               target->controls.count, 2 * target->controls.count);
    add_residual(planner, target);
}
