#include "engine/methods/study.h"

#include "engine/methods/importance.h"
#include "engine/methods/strata.h"

static PathRule path_rule(const Sampling *sampling) {
    if (sampling->paths == PATHS_DEFAULT)
        return sampling->points == POINTS_SOBOL ? PATH_BRIDGE : PATH_WALK;
    return sampling->paths == PATHS_WALK     ? PATH_WALK
           : sampling->paths == PATHS_BRIDGE ? PATH_BRIDGE
                                             : PATH_COMPONENTS;
}

static Study *begin(Arena *arena, const Job *job, const Model *model) {
    Study *study = NEW(arena, Study, 1);
    *study = (Study){.rules = STUDY_RULES,
                     .arena = arena,
                     .job = job,
                     .tracer = job_tracer(arena, job, model),
                     .design = design_of(arena, job)};
    study->tracer->paths = path_rule(&job->sampling);
    if (job->sensitivities.place.source || reduces_variance(job))
        study->tracer->rules = &study->rules;
    const Snippets *reuse = &job->sampling.split.reuse;
    for (size_t i = 0; i < reuse->count; i++) {
        const DrawName name = draw_name_of(arena, &reuse->items[i]);
        PUSH(arena, study->reused, name);
    }
    if (job->importance.proposals.count)
        study->changes = changes_create(study);
    return study;
}

static void run_statements(Study *study, size_t first, size_t end) {
    const Block *body = &study->frame->definition->body;
    if (first < end)
        run_block(study->tracer, &(Block){.items = body->items + first, .count = end - first});
}

static void enter_model(Study *study, Frame *params) {
    Tracer *tracer = study->tracer;
    tracer->frame = NULL;
    study->frame = tracer->frame = frame_create(tracer, tracer->model->main, params, NOWHERE);
    memset(tracer->tallies.items, 0, tracer->tallies.count * sizeof(Term));
    study->copy = 0;
    if (study->strata)
        strata_begin_path(study);
}

// A trace of its own tells which draws the strata cover, and where the copies of a split part.
static Study *survey(Arena *arena, const Job *job, const Model *model) {
    Study *study = begin(arena, job, model);
    if (job->sampling.stratify.place.source)
        study->strata = strata_survey(study);
    enter_model(study, scenario_params(study->tracer, job, 0));
    for (size_t i = 0; i < model->main->body.count; i++) {
        run_statements(study, i, i + 1);
        study->shared_statements += !study->drew_anew;
    }
    study->tracer->frame = NULL;
    if (job->sampling.split.place.source && !study->drew_anew)
        refuse(arena, job->sampling.split.place,
               "every draw is reused, so the copies would all be the same");
    return study;
}

static void number_randomizations(Study *study) {
    const size_t count = study->design.group_count;
    double *numbers = NEW(study->arena, double, count);
    for (size_t i = 0; i < count; i++)
        numbers[i] = (double)i;
    study->group = cycle_of(study, numbers, count, 0);
}

Study *study_create(Arena *arena, const Job *job, const Model *model) {
    Study *study = begin(arena, job, model);
    const Sampling *sampling = &job->sampling;
    if (sampling->stratify.place.source || sampling->split.place.source) {
        Study *surveyed = survey(arena, job, model);
        if (sampling->split.place.source)
            study->shared_statements = surveyed->shared_statements;
        if (surveyed->strata)
            strata_lay_out(study, surveyed);
    }
    if (study->design.groups == GROUPS_RANDOMIZATIONS)
        number_randomizations(study);
    return study;
}

static Frame *copy_frame(Tracer *tracer, const Frame *frame) {
    Frame *copy = arena_copy(tracer->arena, frame, 1, sizeof *frame);
    copy->variables = NEW(tracer->arena, Value, frame->definition->variables.list.count);
    for (size_t i = 0; i < frame->definition->variables.list.count; i++)
        copy->variables[i] = share(frame->variables[i]);
    return copy;
}

void study_record(Study *study, const char *label, double number) {
    if (study->tracer->recording)
        record_value(study->tracer, (Record){NOWHERE, label, 0, RECORD_ASSIGNMENT},
                     constant_value(number), (Term[2]){0});
}

static Path finish_path(Study *study, size_t first_statement) {
    Tracer *tracer = study->tracer;
    run_statements(study, first_statement, study->frame->definition->body.count);
    Term log_weight = tracer->tallies.items[TALLY_OF_FACTORS];
    if (study->changes)
        log_weight = term_add(tracer->graph, log_weight, changes_log_weight(study));
    return (Path){
        study->frame, log_weight,
        term_add(tracer->graph, tracer->tallies.items[TALLY_OF_FACTORS],
                 tracer->tallies.items[TALLY_OF_SCORES]),
        arena_copy(study->arena, tracer->tallies.items, tracer->tallies.count, sizeof(Term))};
}

static void trace_copies(Study *study, Frame *params, Path *paths) {
    Tracer *tracer = study->tracer;
    enter_model(study, params);
    size_t first = study->shared_statements;
    if (study->job->sampling.stratify.variable.text)
        first = strata_of_variable(study);
    else
        run_statements(study, 0, first);
    const Frame *parting = study->frame;
    const size_t tally_bytes = tracer->tallies.count * sizeof(Term);
    const Term *tallies = arena_copy(study->arena, tracer->tallies.items, 1, tally_bytes);
    const size_t strata_used = study->strata ? study->strata->used : 0;
    for (; study->copy < study->design.copies; study->copy++) {
        study->frame = tracer->frame = copy_frame(tracer, parting);
        memcpy(tracer->tallies.items, tallies, tally_bytes);
        if (study->strata)
            strata_rewind(study, strata_used);
        if (study->design.copies > 1)
            study_record(study, "(copy)", (double)study->copy + 1);
        paths[study->copy] = finish_path(study, first);
    }
    tracer->frame = NULL;
}

const Path *study_trace(Study *study, Frame *params) {
    Design *design = &study->design;
    Path *paths = NEW(study->arena, Path, design->paths);
    for (size_t mirror = 0; mirror < design->mirrors; mirror++) {
        study->mirrored = mirror == 1;
        if (design->mirrors > 1)
            study_record(study, "(half of the pair)", (double)mirror + 1);
        trace_copies(study, params, paths + mirror * design->copies);
    }
    design->normalised = study->tracer->weighs;
    design->weighted = design->normalised || study->changes;
    return paths;
}

void study_finish(Study *study) {
    for (size_t i = 0; i < study->reused.count; i++)
        demand_found(study->arena, &study->reused.items[i], &study->seen);
    if (study->changes)
        changes_demand_found(study);
    number_dimensions(study);
}

Term count_below(Graph *graph, const Table *table, Term x) {
    return count_below_from(graph, table, x, constant(0), table->size);
}

// A binary search: each step halves what is left.
Term count_below_from(Graph *graph, const Table *table, Term x, Term count, size_t more) {
    for (size_t left = more + 1; left > 1; left -= left / 2) {
        const size_t half = left / 2;
        const Term further = term_add(graph, count, constant((double)half));
        const Term edge = graph_look_up(graph, table, further);
        count = term_where(graph, APPLY(graph, OP_LESS, edge, x), further, count);
    }
    return count;
}
