#include "engine/methods/strata.h"

#include "engine/methods/importance.h"

static DrawNames names_of(Arena *arena, const Snippets *draws) {
    DrawNames names = {0};
    for (size_t i = 0; i < draws->count; i++) {
        const DrawName name = draw_name_of(arena, &draws->items[i]);
        PUSH(arena, names, name);
    }
    return names;
}

static DrawNames other_names(Study *study) {
    DrawNames names = names_of(study->arena, &study->job->density.draws);
    for (size_t i = 0; i < study->reused.count; i++)
        PUSH(study->arena, names, study->reused.items[i]);
    for (size_t i = 0; study->changes && i < study->changes->rules.count; i++)
        PUSH(study->arena, names, study->changes->rules.items[i].name);
    return names;
}

Strata *strata_survey(Study *study) {
    Strata *strata = NEW(study->arena, Strata, 1);
    strata->stratify = &study->job->sampling.stratify;
    strata->surveying = true;
    strata->names = names_of(study->arena, &strata->stratify->draws);
    strata->moved = names_of(study->arena, &study->job->density.draws);
    strata->others = other_names(study);
    strata->of_process = NEW(study->arena, bool, strata->names.count);
    return strata;
}

void strata_rewind(Study *study, size_t used) {
    study->strata->used = used;
    if (!used)
        study->strata->normals = NULL;
}

void strata_begin_path(Study *study) {
    strata_rewind(study, 0);
}

bool strata_are_directed(const Strata *strata) {
    return strata->summed || strata->stratify->radius || strata->stratify->along.place.source;
}

static bool *of_process(const Strata *strata) {
    return &strata->of_process[strata->running - strata->names.items];
}

static bool covers(const Study *study) {
    return study->strata->running && !study->tracer->graph->current->parent;
}

static bool places_next(const Study *study) {
    const Strata *strata = study->strata;
    return covers(study) &&
           (!*of_process(strata) || strata->end_next || strata_are_directed(strata));
}

static void read_edges_of(Study *study, Value law, Place place) {
    const Table edges = strata_edges(study);
    double *below = NEW(study->arena, double, edges.size);
    for (size_t i = 0; i < edges.size; i++) {
        Value arguments[] = {law, constant_value(edges.values[i])};
        const Value p = call_on_law(study->tracer, "cdf", arguments, 2, place);
        below[i] = term_value(number_of(study->tracer, p, place));
    }
    study->strata->ends = ends_of_edges(study, &edges, below);
    study->strata->end_count = edges.size + 1;
}

// The process is drawn step by step, and the sum of the steps' normals is near its last value.
static void cut_the_sum(Study *study) {
    Strata *strata = study->strata;
    if (strata->names.count > 1 || strata->stratify->edges.place.source || *of_process(strata))
        refuse(study->arena, strata->stratify->place,
               "the job, or the proposal that 'auto' found, names '%s', so the process is drawn "
               "step by step and its last value cannot be cut; stratify it alone, with 'strata' "
               "or 'probabilities', or use `points: sobol`",
               strata->inner->text->text);
    strata->summed = true;
    strata->axes.count = 0;
    strata->inner = NULL;
}

bool strata_cover_law(Study *study, Value law, Place place) {
    Strata *strata = study->strata;
    if (strata->surveying && strata->inner && covers(study))
        cut_the_sum(study);
    if (!places_next(study))
        return false;
    if (strata->surveying && strata->stratify->edges.place.source && !strata_are_directed(strata))
        read_edges_of(study, law, place);
    return true;
}

static void expect_end(Strata *strata) {
    strata->end_next = strata->has_end = *of_process(strata) = true;
    strata->inner = NULL;
    strata->ends = NULL;
    strata->end_count = 0;
}

void strata_cover_motion(Study *study) {
    if (!covers(study))
        return;
    study->tracer->paths = strata_are_directed(study->strata) ? PATH_WALK : PATH_END_FIRST;
    expect_end(study->strata);
}

// A density's pilot vets its move without strata, so strata must not change what is moved.
static bool is_moved(Study *study) {
    const DrawNames *moved = &study->strata->moved;
    for (size_t i = 0; i < moved->count; i++)
        if (draw_name_encloses(study->tracer, &moved->items[i]))
            return true;
    return false;
}

static const DrawName *name_within(Study *study, const char *inner) {
    const DrawNames *others = &study->strata->others;
    for (size_t i = 0; i < others->count; i++)
        if (draw_name_enters(study->tracer, &others->items[i], inner))
            return &others->items[i];
    return NULL;
}

// A price with both a Brownian motion and jumps is stratified by the motion alone.
bool strata_cover_end(Study *study, const char *inner) {
    Strata *strata = study->strata;
    if (!covers(study) || strata_are_directed(strata) || strata->has_end || is_moved(study))
        return false;
    strata->inner = name_within(study, inner);
    if (strata->inner)
        return false;
    expect_end(strata);
    return true;
}

static void survey_next(Study *study, bool of_end) {
    Strata *strata = study->strata;
    const Axis axis = {.name = strata->running,
                       .of_end = of_end,
                       .count = strata->end_count,
                       .ends = strata->ends};
    strata->normal_count++;
    if (!strata_are_directed(strata))
        PUSH(study->arena, strata->axes, axis);
}

static Term place_next(Study *study, Term u, bool of_end) {
    Strata *strata = study->strata;
    const size_t next = strata->used++;
    if (strata->surveying) {
        if (next == strata->normal_count)
            survey_next(study, of_end);
        return u;
    }
    if (!strata_are_directed(strata))
        return next < strata->axes.count ? place_on_axis(study, &strata->axes.items[next], u) : u;
    if (!strata->normals)
        strata->normals = strata_normals(study);
    return next < strata->normal_count
               ? term_normal_cdf(study->tracer->graph, strata->normals[next])
               : u;
}

Term strata_place(Study *study, Term u) {
    Strata *strata = study->strata;
    const bool placed = places_next(study);
    const bool of_end = strata->end_next;
    strata->end_next = false;
    return placed ? place_next(study, u, of_end) : u;
}

void strata_sample_each(Study *study, Value *laws, size_t count, Place place) {
    Strata unused = {0};
    Strata *strata = study->strata ? study->strata : &unused;
    const size_t first = strata->used;
    const bool end_next = strata->end_next;
    size_t used = first;
    for (size_t k = 0; k < count; k++) {
        strata->used = first;
        strata->end_next = end_next;
        laws[k] = study_sample(study, laws[k], place);
        used = strata->used > used ? strata->used : used;
    }
    strata->used = used;
}
