#include "engine/bootstrap/design.h"

#include "engine/bootstrap/population.h"
#include "engine/methods/scenario.h"
#include "engine/tile/program.h"
#include "engine/trace/steps.h"

#include <inttypes.h>

static const Population WHOLE_ROWS = {0};

typedef struct {
    Tracer *tracer;
    Frame *variables;
    SampleSeries residuals;
} Traced;

static Value value_of(Traced traced, const Snippet *text) {
    Tracer *tracer = traced.tracer;
    const Value value =
        trace_expression(tracer, parse_expression(tracer->arena, text), traced.variables);
    if (value.kind == VALUE_FUNCTION)
        refuse_unset(tracer, traced.variables, text->text, snippet_place(text, 0));
    return value;
}

// Each entry of `derive` is one more statement of the model.
static Frame *add_derived(Tracer *tracer, const Job *job, Frame *variables) {
    for (size_t i = 0; i < job->derive.count; i++) {
        const NamedExpression *entry = &job->derive.items[i];
        const Value value = value_of((Traced){tracer, variables, {0}}, &entry->expression);
        Names name = {0};
        names_add(tracer->arena, &name, entry->name.text);
        variables = frame_of_names(tracer, &name, variables);
        variables->variables[0] = share(value);
    }
    return variables;
}

// The entries of `estimate`, and then of `derive`.
static const Snippet *statistic_text(const Job *job, size_t group) {
    return group < job->estimate.count ? &job->estimate.items[group]
                                       : &job->derive.items[group - job->estimate.count].name;
}

static Traced trace(Arena *arena, const BootstrapDesign *design, const Population *population,
                    Shortened cut, bool recording) {
    const Samples *samples = design->samples;
    size_t *rows = NEW(arena, size_t, samples->count);
    for (size_t s = 0; s < samples->count; s++)
        rows[s] = cut.rows && s == cut.sample ? cut.rows : samples->items[s].rows;
    Tracer *tracer = job_tracer(arena, &samples->job, design->model);
    tracer->recording = recording;
    SampleSeries residuals = {0};
    Frame *params = resampled_params(tracer, samples, population, rows, &residuals);
    return (Traced){tracer, add_derived(tracer, design->job, run_model(tracer, params)), residuals};
}

static void add_outputs(Traced traced, const Snippet *text, const StatisticGroup *group) {
    const Place place = snippet_place(text, 0);
    const Terms terms = flatten(traced.tracer, value_of(traced, text), place);
    if (terms.count != shape_count(&group->shape))
        refuse(traced.tracer->arena, place, "this has %zu number%s, where '%s' has %zu on the data",
               terms.count, terms.count == 1 ? "" : "s", group->name, shape_count(&group->shape));
    for (size_t i = 0; i < terms.count; i++)
        graph_output(traced.tracer->graph, terms.items[i]);
}

static const Snippet *stderr_of(Arena *arena, const Assignments *stderrs, const char *name) {
    for (size_t i = 0; i < stderrs->count; i++)
        if (strcmp(stderrs->items[i].name.text, name) == 0)
            return &stderrs->items[i].expression;
    refuse(arena, snippet_place(&stderrs->items->name, 0),
           "'stderr' lacks '%s'; give every statistic's standard error, or none", name);
}

static const Program *compile(const BootstrapDesign *design, Traced traced) {
    const Assignments *stderrs = &design->request->stderrs;
    for (size_t g = 0; g < design->groups.count; g++)
        add_outputs(traced, statistic_text(design->job, g), &design->groups.items[g]);
    for (size_t g = 0; stderrs->count && g < design->groups.count; g++) {
        const StatisticGroup *group = &design->groups.items[g];
        add_outputs(traced, stderr_of(traced.tracer->arena, stderrs, group->name), group);
    }
    return program_compile(traced.tracer->graph, ORDER_FOR_SPEED);
}

const Program *design_shortened(Arena *arena, const BootstrapDesign *design, size_t sample,
                                size_t rows) {
    for (size_t i = 0; i < design->shortened.count; i++)
        if (design->shortened.items[i].sample == sample && design->shortened.items[i].rows == rows)
            return design->shortened.items[i].program;
    return compile(design,
                   trace(arena, design, &WHOLE_ROWS, (Shortened){sample, rows, NULL}, false));
}

const Program *design_recorded(Arena *arena, const BootstrapDesign *design,
                               const Population *population) {
    const Traced traced = trace(arena, design, population, (Shortened){0}, true);
    for (size_t g = 0; g < design->groups.count; g++)
        record_value(traced.tracer,
                     (Record){NOWHERE, design->groups.items[g].name, 0, RECORD_FINAL},
                     value_of(traced, statistic_text(design->job, g)), (Term[2]){0});
    return program_compile(traced.tracer->graph, ORDER_AS_WRITTEN);
}

static StatisticGroup *group_named(Arena *arena, BootstrapDesign *design, const Snippet *name) {
    for (size_t g = 0; g < design->groups.count; g++)
        if (strcmp(design->groups.items[g].name, name->text) == 0)
            return &design->groups.items[g];
    refuse(arena, snippet_place(name, 0), "'%.60s' is not listed under 'estimate'", name->text);
}

static void list_statistics(Arena *arena, BootstrapDesign *design, Traced traced) {
    const BootstrapRequest *request = design->request;
    const bool tests_all = request->test.place.source && !request->test.of.count;
    for (size_t g = 0; g < design->job->estimate.count + design->job->derive.count; g++) {
        const Snippet *text = statistic_text(design->job, g);
        const Place place = snippet_place(text, 0);
        const Shape shape = shape_of(traced.tracer, value_of(traced, text), place);
        for (size_t k = 0; k < g && g >= design->job->estimate.count; k++)
            if (strcmp(design->groups.items[k].name, text->text) == 0)
                refuse(arena, place, "another estimate is already named '%s'", text->text);
        if (!shape_count(&shape))
            refuse(arena, place, "'%s' is an empty array", text->text);
        if (design->labels.count + shape_count(&shape) > MAX_STATISTICS)
            refuse(arena, place, "too many numbers to bootstrap: the limit is 4,096");
        PUSH(arena, design->groups,
             (StatisticGroup){text->text, shape, design->labels.count, tests_all});
        for (size_t i = 0; i < shape_count(&shape); i++)
            PUSH(arena, design->labels, element_label(arena, text->text, &shape, i));
    }
    for (size_t i = 0; i < request->test.of.count; i++)
        group_named(arena, design, &request->test.of.items[i])->tested = true;
    for (size_t i = 0; i < request->stderrs.count; i++)
        group_named(arena, design, &request->stderrs.items[i].name);
}

static void demand_no_draws(const BootstrapDesign *design, const Tracer *tracer) {
    bool draws = tracer->weighs || tracer->draws;
    for (NodeId id = 0; id < tracer->graph->node_count; id++)
        draws |= graph_node(tracer->graph, id)->kind == NODE_FOREIGN;
    if (draws)
        refuse(tracer->arena, design->job->procedure_place,
               "a statistic must be a function of the data alone, but the model has ~, observe or "
               "factor; to simulate data from a fitted law, use `scheme: parametric` with 'draw'");
}

static bool depends_on_influence(const BootstrapRequest *request) {
    return request->jackknife || request->improved_bias || request->scheme == SCHEME_ANTITHETIC;
}

size_t design_jackknife_gap(const BootstrapDesign *design, const SampleTable *sample) {
    const size_t most =
        depends_on_influence(design->request) ? NEEDED_JACKKNIFE_ROWS : JACKKNIFE_ROWS;
    return sample->rows <= most ? 1 : divide_up(sample->rows, JACKKNIFE_GROUPS);
}

bool design_has_interval(const BootstrapDesign *design, IntervalKind kind) {
    for (size_t i = 0; i < design->intervals.count; i++)
        if (design->intervals.items[i] == kind)
            return true;
    return false;
}

// What cannot do without the jackknife, with the way around it; or NULL.
static const char *need_to_shorten(const BootstrapRequest *request) {
    if (depends_on_influence(request))
        return "the jackknife, the improved bias and antithetic resampling";
    if (wants_interval(request, INTERVAL_BCA))
        return "the bca interval, unlike the percentile one,";
    if (wants_interval(request, INTERVAL_STUDENTIZED) && !request->stderrs.count)
        return "a studentized interval without 'stderr'";
    if (scheme_has_blocks(request->scheme) && request->block_rule != BLOCK_GIVEN)
        return "choosing the length of the blocks";
    if (request->scheme == SCHEME_MOVING || request->scheme == SCHEME_NONMOVING)
        return "centring these blocks, unlike circular ones,";
    return NULL;
}

typedef struct {
    Arena *arena;
    BootstrapDesign *design;
} Shortening;

static void shorten_each(void *context) {
    Arena *arena = ((Shortening *)context)->arena;
    BootstrapDesign *design = ((Shortening *)context)->design;
    for (size_t s = 0; s < design->samples->count; s++) {
        const SampleTable *sample = &design->samples->items[s];
        const size_t rows = sample->rows - design_jackknife_gap(design, sample);
        const Program *program = design_shortened(arena, design, s, rows);
        PUSH(arena, design->shortened, (Shortened){s, rows, program});
    }
}

static void choose_intervals(Arena *arena, BootstrapDesign *design) {
    const BootstrapRequest *request = design->request;
    const char *need = need_to_shorten(request);
    const bool prefers_bca = !request->intervals.count && request->scheme <= SCHEME_ANTITHETIC;
    Error error = {0};
    if (need || prefers_bca)
        design->can_shorten =
            arena_guard(arena, &error, shorten_each, &(Shortening){arena, design});
    if (need && !design->can_shorten) {
        error_add(
            &error,
            "This happens when rows are left out, as %s must do. Take the number of rows from "
            "len(table.column).",
            need);
        *arena->error = error;
        arena_escape(arena);
    }
    for (size_t i = 0; i < request->intervals.count; i++)
        PUSH(arena, design->intervals, request->intervals.items[i]);
    if (!request->intervals.count)
        PUSH(arena, design->intervals,
             prefers_bca && design->can_shorten ? INTERVAL_BCA : INTERVAL_PERCENTILE);
}

static const char *find_misfit(const BootstrapDesign *design, const SampleTable *sample) {
    const BootstrapRequest *request = design->request;
    if (design_jackknife_gap(design, sample) == 1)
        return NULL;
    if (request->improved_bias || request->scheme == SCHEME_ANTITHETIC)
        return "the improved bias and antithetic resampling need each row's influence, and so take "
               "at most 32,768 rows; `scheme: balanced` steadies the bias at any size";
    if (request->jackknife && sample->groups)
        return "the jackknife within strata takes at most 32,768 rows";
    return NULL;
}

static void check_sizes(Arena *arena, const BootstrapDesign *design) {
    const BootstrapRequest *request = design->request;
    const uint64_t replications = design->job->replications;
    const Place place = design->job->procedure_place;
    if (replications == 1)
        refuse(arena, place, "one resample shows no spread; take thousands of replications");
    if (request->scheme == SCHEME_ANTITHETIC && replications % 2)
        refuse(arena, place, "antithetic resamples come in pairs, so 'replications' must be even");
    if (request->scheme == SCHEME_BALANCED && replications > UINT32_MAX)
        refuse(arena, place, "balanced resampling takes at most 4,294,967,295 replications");
    for (size_t s = 0; s < design->samples->count; s++) {
        const SampleTable *sample = &design->samples->items[s];
        if (2 * request->block > sample->rows)
            refuse(arena, request->block_place,
                   "a block may hold at most half of the %zu rows of %s", sample->rows,
                   sample->data->name);
        if (find_misfit(design, sample))
            refuse(arena, place, "%s", find_misfit(design, sample));
    }
}

static void outline(Plan *plan, const BootstrapDesign *design, const Tracer *tracer) {
    Arena *arena = &plan->arena;
    for (size_t i = 0; i < tracer->warnings.list.count; i++)
        PUSH(arena, plan->warnings, tracer->warnings.list.items[i]);
    for (size_t s = 0; s < design->samples->count; s++) {
        const SampleTable *sample = &design->samples->items[s];
        PUSH(arena, plan->outline,
             arena_format(
                 arena, "It resamples the %zu rows of %s%s, by the scheme '%s'.", sample->rows,
                 sample->data->name,
                 sample->groups ? arena_format(arena, " in %zu strata", sample->strata.count) : "",
                 SCHEME_NAMES[design->request->scheme]));
    }
    PUSH(arena, plan->outline,
         arena_format(arena, "The statistics compile to %zu instructions; their interval is '%s'.",
                      design->main->instruction_count, INTERVAL_NAMES[design->intervals.items[0]]));
    if (design->null)
        PUSH(arena, plan->outline, "The test takes as many resamples again, under its null.");
}

BootstrapDesign *design_bootstrap(Plan *plan) {
    Arena *arena = &plan->arena;
    const BootstrapRequest *request = plan->job->request;
    BootstrapDesign *design = NEW(arena, BootstrapDesign, 1);
    *design = (BootstrapDesign){.job = plan->job,
                                .request = request,
                                .model = plan->model,
                                .samples = samples_create(arena, plan->job)};
    check_sizes(arena, design);
    const Traced plain = trace(arena, design, &WHOLE_ROWS, (Shortened){0}, false);
    list_statistics(arena, design, plain);
    demand_no_draws(design, plain.tracer);
    design->main = design->plain = compile(design, plain);
    if (population_is_fitted(&request->population)) {
        const Traced fitted = trace(arena, design, &request->population, (Shortened){0}, false);
        design->main = compile(design, fitted);
        design->residuals = fitted.residuals;
    }
    if (request->test.has_null)
        design->null =
            compile(design, trace(arena, design, &request->test.null, (Shortened){0}, false));
    choose_intervals(arena, design);
    outline(plan, design, plain.tracer);
    return design;
}
