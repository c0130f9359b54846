#include "engine/filter/filter.h"

#include "engine/filter/fleet.h"
#include "engine/filter/report.h"

static const double MAX_FILTER_BYTES = 0x1p36;
static const double MAX_RECORDED_NUMBERS = 5e7;

static size_t numbers_of(const Script *script, const Subject *subject, bool at_end) {
    return shape_count(at_end ? &subject->shape : &subject->step_shape) *
           numbers_per_element(script, subject, at_end);
}

static void lay_out_records(Arena *arena, Script *script, Story *story) {
    size_t row_size = 1;
    script->first_norms = RECORD_HEAD;
    for (size_t k = 0; k < story->subjects.count; k++) {
        Subject *s = &story->subjects.items[k];
        if (s->for_quantiles && s->shape.rank == MAX_RANK)
            refuse(arena, snippet_place(s->text, 0), "this has too many indices for quantiles");
        if (!s->for_quantiles && strcmp(s->text->text, "log_likelihood") == 0)
            refuse(arena, snippet_place(s->text, 0),
                   "a filter gives its own 'log_likelihood'; give this variable another name");
        s->offset = script->first_norms;
        s->step_offset = row_size;
        script->first_norms += numbers_of(script, s, true);
        row_size += s->followed ? numbers_of(script, s, false) : 0;
    }
    script->first_row = norms_offset(script, script->first_norms);
    script->row_size = row_size > 1 ? row_size : 0;
    script->record_size = script->first_row + script->steps * script->row_size;
}

static void check_sizes(Arena *arena, const Script *script) {
    const FilterRequest *request = script->request;
    const Place place = script->job->procedure_place;
    if ((double)script->record_size * (double)request->filters > MAX_RECORDED_NUMBERS)
        refuse(
            arena, place,
            "%zu numbers from each of %zu filters pass the limit of 50,000,000; use fewer filters, "
            "or `each_step: false`",
            script->record_size, request->filters);
    if (cloud_bytes(script) > MAX_FILTER_BYTES)
        refuse(arena, place,
               "a filter would take %.0f GiB for %zu particles of %zu numbers, and the limit is 64 "
               "GiB; use fewer particles in more filters",
               cloud_bytes(script) / 0x1p30, request->particles, script->column_count);
}

static void say(Plan *plan, const char *sentence) {
    PUSH(&plan->arena, plan->outline, sentence);
}

static void outline_subject(Plan *plan, const Subject *subject) {
    Arena *arena = &plan->arena;
    const char *kind = subject->for_quantiles ? "quantiles" : "mean";
    if (subject->left_out) {
        const char *note = arena_format(arena, "'%s' has no filtered %s at each step, as %s.",
                                        subject->text->text, kind, subject->left_out);
        PUSH(arena, plan->notes, note);
        say(plan, note);
    } else {
        say(plan, arena_format(arena, "It finds the %s of '%s' %sat the end.", kind,
                               subject->text->text, subject->followed ? "at each step, and " : ""));
    }
}

static void outline(Plan *plan, const Script *script) {
    Arena *arena = &plan->arena;
    const FilterRequest *request = script->request;
    const double state =
        (double)(script->column_count + 1) * (double)request->particles * sizeof(double);
    say(plan, describe_filters(arena, script));
    if (request->method == FILTER_BOOTSTRAP)
        say(plan,
            arena_format(arena,
                         "After each of %zu observations, a filter resamples if its effective "
                         "sample size is below %.6g.",
                         (size_t)script->observations,
                         request->resample_below * (double)request->particles));
    say(plan,
        arena_format(arena, "A particle holds up to %zu number%s, and a filter takes %.1f MiB.",
                     script->column_count, script->column_count == 1 ? "" : "s",
                     cloud_bytes(script) / 0x1p20));
    if (state > MAX_JOURNAL_BYTES)
        say(plan,
            "The particles do not fit in a checkpoint, which will keep finished filters only.");
    for (size_t k = 0; k < script->story->subjects.count; k++)
        outline_subject(plan, &script->story->subjects.items[k]);
}

typedef struct {
    Plan *plan;
    Placement placement;
} Attempt;

static void write_out(void *context) {
    Attempt *attempt = context;
    Plan *plan = attempt->plan;
    attempt->placement = placement_of(story_trace(&plan->arena, plan->job, plan->model, true));
}

// Written out, a path is a list of numbers, of which the particles keep just those still needed.
static Placement place_model(Plan *plan) {
    Attempt attempt = {plan,
                       placement_of(story_trace(&plan->arena, plan->job, plan->model, false))};
    if (carries_whole_path(&attempt.placement))
        arena_guard(&plan->arena, &(Error){0}, write_out, &attempt);
    return attempt.placement;
}

static void plan_filter(Plan *plan) {
    Arena *arena = &plan->arena;
    if (plan->job->replications)
        refuse(arena, plan->job->procedure_place,
               "'filter' takes no replications; set its 'particles' and 'filters' instead");
    const Placement placement = place_model(plan);
    Story *story = placement.story;
    Script *script = plan->detail = NEW(arena, Script, 1);
    *script = (Script){plan->job, plan->job->request, .story = story};
    script_cut(script, &placement);
    walk_ahead(script, arena);
    lay_out_records(arena, script, story);
    check_sizes(arena, script);
    for (size_t i = 0; i < story->warnings.list.count; i++)
        PUSH(arena, plan->warnings, story->warnings.list.items[i]);
    outline(plan, script);
}

static void run_filter(Proceeding *proceeding) {
    const Plan *plan = proceeding->plan;
    const Findings findings = {plan->detail, run_filters(proceeding, plan->detail),
                               proceeding->result};
    report_estimates(&findings);
    report_doubts(&findings);
    for (size_t i = 0; i < plan->notes.count; i++)
        result_note(proceeding->result, "%s", plan->notes.items[i]);
}

const Procedure FILTER_PROCEDURE = {.plan = plan_filter, .run = run_filter};
