#include "engine/methods/tracing.h"

Tracer *job_tracer(Arena *arena, const Job *job, const Model *model) {
    Tracer *tracer = tracer_create(graph_create(arena), model, job->max_turns);
    tracer->graph->place = snippet_place(&job->model, 0);
    tracer->paths = job->sampling.paths == PATHS_BRIDGE ? PATH_BRIDGE : PATH_WALK;
    return tracer;
}

static Value parameter_value(Tracer *tracer, const Parameter *parameter) {
    const size_t count = shape_count(&parameter->shape);
    Term *terms = NEW(tracer->arena, Term, count);
    for (size_t i = 0; i < count; i++)
        terms[i] = constant(parameter->values[i]);
    return unflatten(tracer, &parameter->shape, terms);
}

Frame *job_params(Tracer *tracer, const Job *job) {
    Names names = {0};
    for (size_t i = 0; i < job->params.count; i++)
        names_add(tracer->arena, &names, job->params.items[i].name);
    Frame *frame = frame_of_names(tracer, &names, NULL);
    for (size_t i = 0; i < job->params.count; i++)
        frame->variables[i] = parameter_value(tracer, &job->params.items[i]);
    return frame;
}
