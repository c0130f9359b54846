// The routine that follows each draw: it makes the predictions, and sums what is watched.
#include "engine/methods/scenario.h"
#include "engine/posterior/joint.h"

typedef struct {
    Posterior *posterior;
    Tracing *tracing;
    Names labels;
    Numbers last; // by label: the last number to be watched under it
} Watcher;

static size_t watch(Watcher *watcher, const char *label, Term term) {
    Posterior *posterior = watcher->posterior;
    const size_t number = names_add(posterior->arena, &watcher->labels, label);
    if (number == watcher->last.count)
        PUSH(posterior->arena, watcher->last, NOT_FOUND);
    size_t *last = &watcher->last.items[number];
    if (*last == NOT_FOUND || !same_term(posterior->watched.items[*last].term, term)) {
        *last = posterior->watched.count;
        const Watched watched = {label, term, .rows = take_rows(posterior, WATCH_ROWS)};
        PUSH(posterior->arena, posterior->watched, watched);
    }
    return *last;
}

static Sought watch_value(Watcher *watcher, const char *name, Value value, Place place) {
    Tracer *tracer = watcher->tracing->tracer;
    if (value.kind == VALUE_FUNCTION)
        refuse_unset(tracer, watcher->tracing->variables, name, place);
    Sought sought = {name, shape_of(tracer, value, place), .place = place};
    const Terms terms = flatten(tracer, value, place);
    for (size_t i = 0; i < terms.count; i++) {
        const char *label = element_label(tracer->arena, name, &sought.shape, i);
        const size_t number = watch(watcher, label, terms.items[i]);
        watcher->posterior->watched.items[number].place = place;
        PUSH(tracer->arena, sought.watched, number);
    }
    return sought;
}

static Soughts watch_all(Watcher *watcher, const Snippets *names) {
    Arena *arena = watcher->posterior->arena;
    Soughts soughts = {0};
    for (const Snippet *name = names->items; name < names->items + names->count; name++) {
        const Value value = trace_aside(watcher->tracing, parse_expression(arena, name),
                                        &watcher->tracing->sought_faults);
        const Sought sought = watch_value(watcher, name->text, value, snippet_place(name, 0));
        PUSH(arena, soughts, sought);
    }
    return soughts;
}

// Gives the expression's names their means, where no earlier formula or parameter has the name.
static Frame *bind_means(Watcher *watcher, Tracer *formulas, const Definition *expression,
                         Frame *derived) {
    Frame *means = frame_of_names(formulas, &expression->variables, derived);
    for (size_t i = 0; i < expression->variables.list.count; i++) {
        const char *name = expression->variables.list.items[i];
        const Value value = frame_find(watcher->tracing->variables, name);
        if (frame_find(derived, name).kind != VALUE_UNSET)
            continue;
        if (value.kind == VALUE_UNUSABLE)
            means->variables[i] = value;
        if (value.kind != VALUE_NUMBER && !is_array(value))
            continue;
        const Sought sought = watch_value(watcher, name, value, expression->place);
        Term *inputs = NEW(formulas->arena, Term, sought.watched.count);
        for (size_t k = 0; k < sought.watched.count; k++) {
            const Term term = watcher->posterior->watched.items[sought.watched.items[k]].term;
            inputs[k] =
                is_constant(term) ? term : graph_input(formulas->graph, sought.watched.items[k]);
        }
        means->variables[i] = unflatten(formulas, &sought.shape, inputs);
    }
    return means;
}

static void watch_derived(Watcher *watcher) {
    Posterior *posterior = watcher->posterior;
    Arena *arena = posterior->arena;
    const Job *job = posterior->plan->job;
    Tracer *formulas = job_tracer(arena, job, posterior->plan->model);
    formulas->most_written = SIZE_MAX; // a formula has no loops
    formulas->hints = watcher->tracing->variables;
    Names names = {0};
    for (size_t i = 0; i < job->derive.count; i++)
        names_add(arena, &names, job->derive.items[i].name.text);
    Frame *derived = frame_of_names(formulas, &names, scenario_params(formulas, job, UNSWEPT));
    for (size_t i = 0; i < job->derive.count; i++) {
        const Definition *expression = parse_expression(arena, &job->derive.items[i].expression);
        const Place place = snippet_place(&job->derive.items[i].expression, 0);
        const Value value = derived->variables[i] = share(trace_expression(
            formulas, expression, bind_means(watcher, formulas, expression, derived)));
        const Terms terms = flatten(formulas, value, place);
        const Sought sought = {names.list.items[i], shape_of(formulas, value, place),
                               .place = snippet_place(&job->derive.items[i].name, 0),
                               .formulas = NEW(arena, const Formula *, terms.count)};
        for (size_t k = 0; k < terms.count; k++)
            if (!(sought.formulas[k] = formula_create(formulas->graph, terms.items[k])))
                refuse(arena, place, "a function of means may not loop, or index by a mean");
        PUSH(arena, posterior->derived, sought);
    }
}

void watch_what_is_sought(Posterior *posterior, Tracing *tracing, const Term *latents) {
    const Job *job = posterior->plan->job;
    Watcher watcher = {.posterior = posterior, .tracing = tracing};
    posterior->estimates = watch_all(&watcher, &job->estimate);
    posterior->quantiles = watch_all(&watcher, &job->quantiles.of);
    posterior->shown = posterior->watched.count;
    if (job->derive.count)
        watch_derived(&watcher);
    posterior->sought = posterior->watched.count;
    for (size_t i = 0; latents && i < posterior->latents.list.count; i++) {
        const Latent *latent = &posterior->latents.list.items[i];
        const Shape shape = {latent->size > 1, {latent->size}};
        for (size_t k = 0; k < latent->size; k++)
            watch(&watcher, element_label(posterior->arena, latent->label, &shape, k),
                  latents[latent->first + k]);
    }
}

static void sum_watched(Posterior *posterior, Graph *graph, size_t number) {
    const Watched *watched = &posterior->watched.items[number];
    Routine *routine = &posterior->monitor;
    const Term origin = term_where(graph, graph_setting(graph, SETTING_FIRST), watched->term,
                                   graph_input(graph, watched->rows + WATCH_ORIGIN));
    const Term difference = term_subtract(graph, watched->term, origin);
    write_row(graph, routine, watched->rows + WATCH_ORIGIN, origin);
    add_to_row(graph, routine, watched->rows + WATCH_SUM, difference);
    add_to_row(graph, routine, watched->rows + WATCH_SQUARES,
               term_multiply(graph, difference, difference));
    if (number < posterior->shown)
        write_row(graph, routine, watched->rows + WATCH_VALUE, watched->term);
    if (number < posterior->sought) {
        const Check check = {watched->place,
                             .message = arena_format(graph->arena,
                                                     "'%s' is not finite in a draw from "
                                                     "the posterior",
                                                     watched->label)};
        check_always(graph, check, constant(1), term_is_finite(graph, watched->term));
    }
}

Term *sum_late_faults(const Tracing *tracing) {
    Graph *graph = tracing->tracer->graph;
    const size_t statements = tracing->tracer->model->main->body.count;
    Term *sums = add_up_by_statement(graph, &tracing->late_faults, statements + 1);
    sums[statements] = add_up(graph, &tracing->sought_faults);
    return sums;
}

void finish_monitor(Posterior *posterior, Graph *graph, const Term *late_faults) {
    const Block *body = &posterior->plan->model->main->body;
    for (size_t i = 0; i <= body->count; i++) {
        const Check check = {
            i < body->count ? body->items[i]->place : posterior->plan->job->procedure_place,
            .message = i < body->count ? "a prediction fails here: an argument or an index is out "
                                         "of range, a condition is NaN, or a requirement is broken"
                                       : "an argument or an index is out of range in an expression "
                                         "that is to be estimated"};
        check_always(graph, check, constant(1), term_not(graph, late_faults[i]));
    }
    for (size_t i = 0; i < posterior->watched.count; i++)
        sum_watched(posterior, graph, i);
    compile_routine(posterior, graph, &posterior->monitor);
}

void build_monitor(Posterior *posterior) {
    Tracer *tracer = chain_tracer(posterior);
    Graph *graph = tracer->graph;
    Joint *joint = trace_joint(posterior, tracer, NULL, NULL);
    watch_what_is_sought(posterior, &joint->tracing, joint->values);
    Term edges = constant(0);
    for (size_t i = 0; i < posterior->latents.list.count; i++) {
        const Value x = latent_value(joint, i, joint->values);
        if (posterior->latents.list.items[i].form != FORM_COUNT)
            edges = APPLY(graph, OP_OR, edges, with_bounds(joint, i, "_at_edge", x).number);
    }
    add_to_row(graph, &posterior->monitor, ROW_EDGES, edges);
    finish_monitor(posterior, graph, sum_late_faults(&joint->tracing));
}
