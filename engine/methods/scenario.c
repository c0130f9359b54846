#include "engine/methods/scenario.h"

#include "engine/trace/rows.h"

#include <stdio.h>

Tracer *job_tracer(Arena *arena, const Job *job, const Model *model) {
    Tracer *tracer = tracer_create(graph_create(arena), model, job->max_turns);
    tracer->foreigns = job->foreigns;
    tracer->graph->place = snippet_place(&job->model, 0);
    return tracer;
}

size_t scenario_count(const Job *job) {
    size_t count = 1;
    for (size_t i = 0; i < job->sweep.count; i++)
        count *= job->sweep.items[i].shape.sizes[0];
    return count;
}

Parameter scenario_parameter(const Job *job, size_t parameter, size_t scenario) {
    Parameter found = job->params.items[parameter];
    for (size_t i = job->sweep.count; scenario != UNSWEPT && i-- > 0;) {
        const Swept *swept = &job->sweep.items[i];
        const size_t choice = scenario % swept->shape.sizes[0];
        scenario /= swept->shape.sizes[0];
        if (swept->parameter != parameter)
            continue;
        found.shape = (Shape){.rank = swept->shape.rank - 1};
        memcpy(found.shape.sizes, swept->shape.sizes + 1, found.shape.rank * sizeof(size_t));
        found.values = swept->values + choice * shape_count(&found.shape);
    }
    return found;
}

static Value numbers_value(Tracer *tracer, const Shape *shape, const double *values) {
    const size_t count = shape_count(shape);
    Term *terms = NEW(tracer->arena, Term, count);
    for (size_t i = 0; i < count; i++)
        terms[i] = constant(values[i]);
    return unflatten(tracer, shape, terms);
}

static Value settings_value(Tracer *tracer, const Shape *shape, size_t first) {
    Term *terms = NEW(tracer->arena, Term, shape_count(shape));
    for (size_t i = 0; i < shape_count(shape); i++)
        terms[i] = graph_setting(tracer->graph, first + i);
    return unflatten(tracer, shape, terms);
}

static Value table_value(Tracer *tracer, const DataTable *data) {
    Names names = {0};
    for (size_t k = 0; k < data->columns.count; k++)
        names_add(tracer->arena, &names, data->columns.items[k].name);
    const Value table = table_create(tracer, data->name, &names);
    for (size_t k = 0; k < data->columns.count; k++) {
        const DataColumn *column = &data->columns.items[k];
        table_columns(table)[names_find(&names, column->name)] =
            column->fault ? (Value){.kind = VALUE_UNUSABLE, .text = column->fault}
                          : column_of_numbers(tracer, column->values, data->row_count);
    }
    return table;
}

Value *scenario_table(Frame *params, const Job *job, size_t table) {
    const Names *names = &params->definition->variables;
    return &params->variables[names_find(names, job->data.items[table].name)];
}

Frame *scenario_params(Tracer *tracer, const Job *job, size_t scenario) {
    Names names = {0};
    for (size_t i = 0; i < job->params.count; i++)
        names_add(tracer->arena, &names, job->params.items[i].name);
    for (size_t i = 0; i < job->data.count; i++)
        names_add(tracer->arena, &names, job->data.items[i].name);
    Frame *frame = frame_of_names(tracer, &names, NULL);
    for (size_t i = 0; i < job->data.count; i++)
        *scenario_table(frame, job, i) = table_value(tracer, &job->data.items[i]);
    for (size_t i = 0; i < job->params.count; i++) {
        const Parameter parameter = scenario_parameter(job, i, scenario);
        frame->variables[i] = job->settings && job->settings[i]
                                  ? settings_value(tracer, &parameter.shape, job->settings[i] - 1)
                                  : numbers_value(tracer, &parameter.shape, parameter.values);
    }
    return frame;
}

const char *spell_parameter(const Parameter *parameter, char text[PARAMETER_TEXT_SIZE]) {
    if (!parameter->shape.rank)
        return decimal_write(parameter->values[0], text);
    const size_t count = shape_count(&parameter->shape);
    size_t used = 1;
    text[0] = '[';
    for (size_t i = 0; i < count && i < MOST_SPELT; i++) {
        char digits[DECIMAL_SIZE];
        used += (size_t)snprintf(text + used, PARAMETER_TEXT_SIZE - used, "%s%s", i ? ", " : "",
                                 decimal_write(parameter->values[i], digits));
    }
    (void)snprintf(text + used, PARAMETER_TEXT_SIZE - used, count > MOST_SPELT ? ", ...]" : "]");
    return text;
}

const char *scenario_label(Arena *arena, const Job *job, size_t scenario) {
    const char *label = "";
    for (size_t i = 0; i < job->sweep.count; i++) {
        const Parameter parameter =
            scenario_parameter(job, job->sweep.items[i].parameter, scenario);
        char text[PARAMETER_TEXT_SIZE];
        label = arena_format(arena, "%s%s%s = %s", label, i ? ", " : "", parameter.name,
                             spell_parameter(&parameter, text));
    }
    return label;
}

Reading reading_of(Arena *arena, const Given *given) {
    return (Reading){given, given->values ? NULL : parse_expression(arena, &given->expression)};
}

Value reading_value(Tracer *tracer, const Reading *reading, Frame *variables) {
    if (reading->expression)
        return trace_expression(tracer, reading->expression, variables);
    return numbers_value(tracer, &reading->given->shape, reading->given->values);
}

Table known_numbers(Tracer *tracer, const Given *given, Frame *variables) {
    const Reading reading = reading_of(tracer->arena, given);
    const Terms terms = flatten(tracer, reading_value(tracer, &reading, variables), given->place);
    double *values = NEW(tracer->arena, double, terms.count);
    for (size_t i = 0; i < terms.count; i++)
        if (isnan(values[i] = term_value(terms.items[i])))
            refuse(tracer->arena, given->place, "these must be numbers known before the run");
    return (Table){terms.count, values};
}
