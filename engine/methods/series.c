// Collects a variable from every path and scenario.
#include "engine/methods/planner.h"

enum { MAX_SERIES_TERMS = 4000000 };

static size_t *no_columns(Arena *arena, size_t count) {
    return memset(NEW(arena, size_t, count), 0xFF, count * sizeof(size_t));
}

Series *series_create(Planner *planner, const char *name, const Shape *shape, Place place) {
    const size_t count = shape_count(shape);
    const size_t cells = planner->scenarios.count * count;
    if (cells * planner->study->design.paths > MAX_SERIES_TERMS)
        refuse(planner->arena, place,
               "'%s' has too many numbers over all scenarios and copies: the limit is 4,000,000",
               name);
    Series *series = NEW(planner->arena, Series, 1);
    *series = (Series){.name = name,
                       .place = place,
                       .shape = *shape,
                       .count = count,
                       .terms = NEW(planner->arena, Term, (cells * planner->study->design.paths)),
                       .columns = no_columns(planner->arena, cells),
                       .squares = no_columns(planner->arena, cells),
                       .sizes = no_columns(planner->arena, cells),
                       .first_input = planner->inputs.count};
    for (size_t i = 0; i < cells; i++)
        PUSH(planner->arena, planner->inputs, (Cell){series, i / count, i % count});
    return series;
}

Term *series_terms(const Planner *planner, const Series *series, size_t scenario, size_t path) {
    return series->terms + (scenario * planner->study->design.paths + path) * series->count;
}

static bool same_shape(const Shape *a, const Shape *b) {
    return a->rank == b->rank && memcmp(a->sizes, b->sizes, a->rank * sizeof *a->sizes) == 0;
}

Series *series_of(Planner *planner, const Snippet *text) {
    const size_t number = names_add(planner->arena, &planner->series_names, text->text);
    if (number < planner->series.count)
        return planner->series.items[number];
    Tracer *tracer = planner->study->tracer;
    const Place place = snippet_place(text, 0);
    const Definition *expression = parse_expression(planner->arena, text);
    Series *series = NULL;
    for (size_t s = 0; s < planner->scenarios.count; s++) {
        for (size_t p = 0; p < planner->study->design.paths; p++) {
            Frame *variables = planner->scenarios.items[s][p].variables;
            const Value value = trace_expression(tracer, expression, variables);
            if (value.kind == VALUE_FUNCTION)
                refuse_unset(tracer, variables, text->text, place);
            const Shape shape = shape_of(tracer, value, place);
            if (!series) {
                series = series_create(planner, text->text, &shape, place);
                series->expression = expression;
            }
            if (!same_shape(&shape, &series->shape))
                refuse(planner->arena, place, "'%s' differs in size between the scenarios",
                       text->text);
            memcpy(series_terms(planner, series, s, p), flatten(tracer, value, place).items,
                   series->count * sizeof(Term));
        }
    }
    PUSH(planner->arena, planner->series, series);
    return series;
}

const char *cell_label(Planner *planner, Cell cell) {
    const char *name = cell.series->name;
    if (planner->plan->job->sweep.count && cell.scenario < planner->shown)
        name = arena_format(planner->arena, "%s[%zu]", name, cell.scenario + 1);
    return element_label(planner->arena, name, &cell.series->shape, cell.element);
}
