#include "engine/fit/objective/tracing.h"

#include "engine/graph/dependence.h"
#include "engine/graph/traits.h"
#include "engine/trace/steps.h"

static const char LIKELIHOOD[] = "log_likelihood";

typedef struct {
    const Problem *problem;
    Tracing *tracing;
    Tracer *tracer;
    Frame *params, *variables;
    Term fixed_log_weight;
    const Traits *traits;
    size_t traited; // how many nodes those cover
    Terms averaged; // each column as it was before its weight
} Builder;

const char *objective_name(const FitRequest *request) {
    return request->objective.text ? request->objective.text : LIKELIHOOD;
}

static bool is_fixed(Builder *builder, Term term) {
    const Graph *graph = builder->tracer->graph;
    if (is_constant(term) || !builder->problem->model->main->draws)
        return true;
    if (term_node(term) >= builder->traited) {
        builder->traits = graph_traits(graph);
        builder->traited = graph->node_count;
    }
    return term_traits(builder->traits, term).fixed;
}

// The library's formulas agree where they switch. Among draws, that is relied on only for laws
// whose support stays clear of the point.
static bool is_seamless(const Tracer *tracer, const Frame *frame) {
    const Frame *law = frame->parent;
    if (!frame->library || !tracer->model->main->draws)
        return frame->library;
    if (tracer->site || !law || !law->definition || law->definition->kind != DEFINITION_LAW)
        return false;
    const Value ends[] = {frame_find(law, "low"), frame_find(law, "high")};
    const Value discrete = frame_find(law, "discrete");
    if (ends[0].kind != VALUE_NUMBER || ends[1].kind != VALUE_NUMBER ||
        !frame->definition->arguments.count || frame->variables->kind != VALUE_NUMBER)
        return false;
    const Term x = frame->variables->number;
    const bool given =
        is_constant(x) || graph_node(tracer->graph, term_node(x))->kind == NODE_LOOK_UP;
    if (isinf(term_value(ends[0].number)) && isinf(term_value(ends[1].number)))
        return true;
    return given && ((is_constant(ends[0].number) && is_constant(ends[1].number)) ||
                     (discrete.kind == VALUE_NUMBER && term_value(discrete.number) == 1));
}

static Frame *params_with(Tracer *tracer, const Problem *problem, const Term *unknowns) {
    Frame *params = scenario_params(tracer, problem->job, UNSWEPT);
    for (size_t k = 0; k < problem->request->over.count; k++) {
        const Fitted *fitted = &problem->request->over.items[k];
        params->variables[fitted->parameter] = unflatten(
            tracer, &problem->job->params.items[fitted->parameter].shape, unknowns + fitted->first);
    }
    return params;
}

// Each statement's tallies are taken apart, so that sums over data stay out of the replications.
static void run_model(Builder *builder) {
    Tracer *tracer = builder->tracer;
    Tracing *tracing = builder->tracing;
    const Block *body = &tracer->model->main->body;
    builder->variables = tracer->frame =
        frame_create(tracer, tracer->model->main, builder->params, NOWHERE);
    Term(*tallies)[2] = arena_allocate(tracer->arena, body->count, sizeof *tallies);
    for (size_t i = 0; i < body->count; i++) {
        run_block(tracer, &(Block){.items = body->items + i, .count = 1});
        tallies[i][0] = tracer->tallies.items[TALLY_OF_FACTORS];
        tallies[i][1] = tracer->tallies.items[TALLY_OF_FAULTS];
        memset(tracer->tallies.items, 0, tracer->tallies.count * sizeof(Term));
    }
    tracer->frame = NULL;
    for (size_t i = 0; i < body->count; i++) {
        Term *weight =
            is_fixed(builder, tallies[i][0]) ? &builder->fixed_log_weight : &tracing->log_weight;
        Term *fault = is_fixed(builder, tallies[i][1]) ? &tracing->fault : &tracing->random_fault;
        *weight = term_add(tracer->graph, *weight, tallies[i][0]);
        *fault = term_add(tracer->graph, *fault, tallies[i][1]);
    }
}

static Term shift_of(const Builder *builder) {
    return graph_setting(builder->tracer->graph, builder->problem->request->count);
}

static Term mean_weight(Builder *builder) {
    Tracing *tracing = builder->tracing;
    Graph *graph = tracing->graph;
    if (!tracing->columns.count) {
        const Term weight =
            APPLY(graph, OP_EXP, term_subtract(graph, tracing->log_weight, shift_of(builder)));
        PUSH(graph->arena, tracing->columns, weight);
        PUSH(graph->arena, builder->averaged, constant(1));
    }
    return graph_input(graph, 0);
}

static Term mean_of_term(Builder *builder, Term term, Place place) {
    Tracing *tracing = builder->tracing;
    Graph *graph = tracing->graph;
    const bool weighted = is_weighted(tracing);
    const Term divisor = weighted ? mean_weight(builder) : constant(1);
    size_t k = 0;
    while (k < builder->averaged.count && !same_term(builder->averaged.items[k], term))
        k++;
    if (k == MAX_COLUMNS)
        refuse(graph->arena, place,
               "a fit can average at most 20,000 numbers; sum them in the model");
    if (k == builder->averaged.count) {
        const Term column =
            weighted ? APPLY(graph, OP_CHAIN, tracing->columns.items[0], term) : term;
        PUSH(graph->arena, tracing->columns, column);
        PUSH(graph->arena, builder->averaged, term);
    }
    return term_divide(graph, graph_input(graph, k), divisor);
}

static Value mean_of(Builder *builder, Value value, Place place) {
    Tracer *tracer = builder->tracer;
    if (!tracer->model->main->draws)
        return value;
    const Shape shape = shape_of(tracer, value, place);
    const Terms terms = flatten(tracer, value, place);
    for (size_t i = 0; i < terms.count; i++)
        if (!is_fixed(builder, terms.items[i]))
            terms.items[i] = mean_of_term(builder, terms.items[i], place);
    return unflatten(tracer, &shape, terms.items);
}

static Value mean_of_expression(Builder *builder, const Snippet *text) {
    Tracer *tracer = builder->tracer;
    const Place place = snippet_place(text, 0);
    const Value value =
        trace_expression(tracer, parse_expression(tracer->arena, text), builder->variables);
    if (value.kind == VALUE_FUNCTION)
        refuse_unset(tracer, builder->variables, text->text, place);
    return mean_of(builder, value, place);
}

static Term log_likelihood(Builder *builder) {
    Graph *graph = builder->tracer->graph;
    if (!is_weighted(builder->tracing))
        return builder->fixed_log_weight;
    const Term log_mean = APPLY(graph, OP_LOG, mean_weight(builder));
    return term_add(graph, builder->fixed_log_weight, term_add(graph, log_mean, shift_of(builder)));
}

static size_t find_entry(const Job *job, const char *name) {
    size_t k = 0;
    while (k < job->derive.count && strcmp(job->derive.items[k].name.text, name) != 0)
        k++;
    return k;
}

// Traces an entry of `derive`, and first the earlier ones that it names. The names of the model's
// variables stand for their means.
static Value derive(Builder *builder, Frame *derived, size_t entry) {
    const Job *job = builder->problem->job;
    Tracer *tracer = builder->tracer;
    if (derived->variables[entry].kind != VALUE_UNSET)
        return derived->variables[entry];
    const Definition *expression =
        parse_expression(tracer->arena, &job->derive.items[entry].expression);
    Frame *means = frame_of_names(tracer, &expression->variables, builder->params);
    descend(tracer, expression->place);
    for (size_t i = 0; i < expression->variables.list.count; i++) {
        const char *name = expression->variables.list.items[i];
        const Value value = frame_find(builder->variables, name);
        if (find_entry(job, name) < entry)
            means->variables[i] = derive(builder, derived, find_entry(job, name));
        else if (value.kind == VALUE_UNUSABLE)
            means->variables[i] = value;
        else if (value.kind == VALUE_NUMBER || is_array(value))
            means->variables[i] = share(mean_of(builder, value, expression->place));
    }
    tracer->depth--;
    tracer->hints = builder->variables;
    return derived->variables[entry] = share(trace_expression(tracer, expression, means));
}

static Frame *derived_frame(const Builder *builder) {
    const Job *job = builder->problem->job;
    Names names = {0};
    for (size_t i = 0; i < job->derive.count; i++)
        names_add(builder->tracer->arena, &names, job->derive.items[i].name.text);
    return frame_of_names(builder->tracer, &names, NULL);
}

static void want_objective(Builder *builder) {
    const Job *job = builder->problem->job;
    const FitRequest *request = builder->problem->request;
    Tracer *tracer = builder->tracer;
    const Snippet *name = &request->objective;
    if (!name->text && !tracer->weighs)
        refuse(tracer->arena, job->procedure_place,
               "there is nothing to fit: the model has no `observe` or `factor`, so name a "
               "variable under 'minimize' or 'maximize'");
    Term term;
    if (name->text) {
        const size_t entry = find_entry(job, name->text);
        builder->tracing->composite = entry < job->derive.count;
        const Value value = builder->tracing->composite
                                ? derive(builder, derived_frame(builder), entry)
                                : mean_of_expression(builder, name);
        if (is_array(value))
            refuse(tracer->arena, snippet_place(name, 0),
                   "the objective must be one number, but this is %s; sum it in the model",
                   describe(tracer, value));
        term = number_of(tracer, value, snippet_place(name, 0));
    } else {
        term = log_likelihood(builder);
    }
    term = request->minimizes ? term : APPLY(tracer->graph, OP_NEGATE, term);
    PUSH(tracer->arena, builder->tracing->values, term);
}

static bool is_reported(const Builder *builder, const char *name) {
    const FitRequest *request = builder->problem->request;
    bool found = strcmp(name, objective_name(request)) == 0;
    for (size_t k = 0; k < request->over.count; k++)
        found |= !strcmp(
            name, builder->problem->job->params.items[request->over.items[k].parameter].name);
    for (size_t k = 0; k < builder->tracing->reported.count; k++)
        found |= !strcmp(name, builder->tracing->reported.items[k].name);
    return found;
}

static void report(Builder *builder, const char *name, Value value, Place place) {
    Tracing *tracing = builder->tracing;
    Arena *arena = builder->tracer->arena;
    const Reported reported = {name, shape_of(builder->tracer, value, place),
                               tracing->values.count};
    if (reported.first + shape_count(&reported.shape) > MAX_REPORTED)
        refuse(arena, place, "a fit can report at most 100,000 numbers");
    const Terms terms = flatten(builder->tracer, value, place);
    for (size_t i = 0; i < terms.count; i++)
        PUSH(arena, tracing->values, terms.items[i]);
    PUSH(arena, tracing->reported, reported);
}

static void want_quantities(Builder *builder) {
    const Job *job = builder->problem->job;
    if (builder->tracer->weighs && !is_reported(builder, LIKELIHOOD))
        report(builder, LIKELIHOOD, number_value(log_likelihood(builder)), job->procedure_place);
    for (size_t i = 0; i < job->estimate.count; i++) {
        const Snippet *name = &job->estimate.items[i];
        if (!is_reported(builder, name->text))
            report(builder, name->text, mean_of_expression(builder, name), snippet_place(name, 0));
    }
    Frame *derived = derived_frame(builder);
    for (size_t i = 0; i < job->derive.count; i++) {
        const Snippet *name = &job->derive.items[i].name;
        const Snippet *objective = &builder->problem->request->objective;
        if (objective->text && strcmp(name->text, objective->text) == 0)
            continue;
        if (is_reported(builder, name->text))
            refuse(builder->tracer->arena, snippet_place(name, 0),
                   "another estimate is already named '%s'", name->text);
        report(builder, name->text, derive(builder, derived, i), snippet_place(name, 0));
    }
}

Tracing *trace_problem(Arena *arena, const Problem *problem, Want want) {
    Tracer *tracer = job_tracer(arena, problem->job, problem->model);
    Tracing *tracing = NEW(arena, Tracing, 1);
    *tracing = (Tracing){.tracer = tracer,
                         .graph = tracer->graph,
                         .unknowns = NEW(arena, Term, problem->request->count)};
    for (size_t i = 0; i < problem->request->count; i++)
        tracing->unknowns[i] = graph_setting(tracer->graph, i);
    tracer->lenient = true;
    tracer->informs = want == WANT_INFORMATION;
    tracer->is_seamless = is_seamless;
    tracer->graph->optional = true;
    Builder builder = {.problem = problem,
                       .tracing = tracing,
                       .tracer = tracer,
                       .params = params_with(tracer, problem, tracing->unknowns)};
    run_model(&builder);
    if (want == WANT_QUANTITIES)
        want_quantities(&builder);
    else
        want_objective(&builder);
    const Term late_fault = tracer->tallies.items[TALLY_OF_FAULTS];
    tracing->fault =
        want == WANT_QUANTITIES ? constant(0) : term_add(tracer->graph, tracing->fault, late_fault);
    return tracing;
}

Tracer *trace_strictly(Arena *arena, const Problem *problem, const double *point) {
    Tracer *tracer = job_tracer(arena, problem->job, problem->model);
    Term *unknowns = NEW(arena, Term, problem->request->count);
    for (size_t i = 0; i < problem->request->count; i++)
        unknowns[i] = constant(point[i]);
    Frame *params = params_with(tracer, problem, unknowns);
    tracer->frame = frame_create(tracer, tracer->model->main, params, NOWHERE);
    run_block(tracer, &tracer->model->main->body);
    tracer->frame = NULL;
    return tracer;
}

Smoothness smoothness_of(const Tracing *tracing, size_t count) {
    const Graph *graph = tracing->graph;
    Terms outputs = {0};
    for (size_t k = 0; k < tracing->values.count + tracing->columns.count; k++)
        PUSH(graph->arena, outputs,
             k < tracing->values.count ? tracing->values.items[k]
                                       : tracing->columns.items[k - tracing->values.count]);
    const NodeIdList cone =
        find_cone(graph, &(Jacobian){outputs.items, tracing->unknowns, outputs.count, count});
    Reach *reaches = NEW(graph->arena, Reach, graph->node_count);
    for (size_t i = 0; i < count; i++)
        reaches[term_node(tracing->unknowns[i])].moves = 1;
    spread_reach(graph, &cone, reaches);
    Smoothness found = {0};
    for (size_t k = 0; k < outputs.count; k++) {
        if (is_constant(outputs.items[k]))
            continue;
        found.moves |= reaches[term_node(outputs.items[k])].moves != 0;
        found.jumps |= reaches[term_node(outputs.items[k])].jumps != 0;
    }
    for (size_t k = 0; k < cone.count; k++) {
        const Node *node = graph_node(graph, cone.items[k]);
        found.kinks |=
            reaches[cone.items[k]].moves && node->kind == NODE_OPERATION &&
            (node->operation == OP_ABS ||
             (!node->negligible && (node->operation == OP_MIN || node->operation == OP_MAX)));
    }
    return found;
}
