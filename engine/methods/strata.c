#include "engine/methods/strata.h"

Strata *strata_survey(Study *study) {
    Strata *strata = NEW(study->arena, Strata, 1);
    strata->stratify = &study->job->sampling.stratify;
    strata->surveying = true;
    const Snippets *draws = &strata->stratify->draws;
    for (size_t i = 0; i < draws->count; i++) {
        const DrawName name = draw_name_of(study->arena, &draws->items[i]);
        PUSH(study->arena, strata->names, name);
    }
    strata->of_process = NEW(study->arena, bool, draws->count);
    return strata;
}

void strata_rewind(Study *study, size_t used) {
    study->strata->used = used;
    study->strata->address = 0;
    if (!used)
        study->strata->normals = NULL;
}

void strata_begin_path(Study *study) {
    strata_rewind(study, 0);
}

static bool is_directed(const Strata *strata) {
    return strata->stratify->radius || strata->stratify->along.place.source;
}

static bool *of_process(const Strata *strata) {
    return &strata->of_process[strata->running - strata->names.items];
}

static bool covers(const Study *study) {
    return study->strata->running && !study->tracer->graph->current->parent;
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

bool strata_cover_law(Study *study, Value law, Place place) {
    Strata *strata = study->strata;
    if (!covers(study) || (*of_process(strata) && !is_directed(strata)))
        return false;
    if (strata->surveying && strata->stratify->edges.place.source && !is_directed(strata))
        read_edges_of(study, law, place);
    return true;
}

void strata_cover_motion(Study *study) {
    Strata *strata = study->strata;
    if (!covers(study))
        return;
    study->tracer->paths = is_directed(strata) ? PATH_WALK : PATH_BRIDGE;
    strata->motion_next = *of_process(strata) = true;
}

static void add_axis(Study *study, bool of_motion) {
    Strata *strata = study->strata;
    const Axis axis = {.name = strata->running,
                       .of_motion = of_motion,
                       .count = of_motion ? 0 : strata->end_count,
                       .ends = of_motion ? NULL : strata->ends};
    PUSH(study->arena, strata->axes, axis);
}

static Term place_next(Study *study, Term u, bool of_motion) {
    Strata *strata = study->strata;
    const size_t next = strata->used++;
    if (strata->surveying) {
        strata->normal_count++;
        if (!is_directed(strata))
            add_axis(study, of_motion);
        return u;
    }
    if (!is_directed(strata))
        return next < strata->axes.count ? place_on_axis(study, &strata->axes.items[next], u) : u;
    if (!strata->normals)
        strata->normals = strata_normals(study);
    return next < strata->normal_count
               ? term_normal_cdf(study->tracer->graph, strata->normals[next])
               : u;
}

Term strata_place(Study *study, uint64_t address, Term u) {
    Strata *strata = study->strata;
    const bool of_motion = strata->motion_next;
    strata->motion_next = false;
    if (!covers(study) || (*of_process(strata) && !of_motion && !is_directed(strata)))
        return u;
    if (address != strata->address)
        strata->placed = place_next(study, u, of_motion);
    strata->address = address;
    return strata->placed;
}
