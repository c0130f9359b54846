#include "engine/base/hash.h"
#include "engine/posterior/posterior.h"
#include "engine/tile/program.h"

Tracer *chain_tracer(const Posterior *posterior) {
    Tracer *tracer = lenient_tracer(posterior->arena, posterior->plan->job, posterior->plan->model);
    tracer->rough = true;
    if (posterior->writes_data_out)
        tracer->most_written = SIZE_MAX;
    return tracer;
}

size_t take_rows(Posterior *posterior, size_t count) {
    posterior->row_count += count;
    return posterior->row_count - count;
}

void write_row(Graph *graph, Routine *routine, size_t row, Term value) {
    graph->optional = false;
    graph_output(graph, value);
    graph->optional = true;
    PUSH(graph->arena, routine->rows, row);
}

void replace_row(Graph *graph, Routine *routine, size_t row, Term condition, Term value) {
    write_row(graph, routine, row, term_where(graph, condition, value, graph_input(graph, row)));
}

void add_to_row(Graph *graph, Routine *routine, size_t row, Term amount) {
    if (term_value(amount) != 0)
        write_row(graph, routine, row, term_add(graph, graph_input(graph, row), amount));
}

void check_always(Graph *graph, Check check, Term mask, Term condition) {
    if (term_value(condition) == 1)
        return;
    graph->optional = false;
    graph_check(graph, check, mask, condition, constant(0));
    graph->optional = true;
}

void compile_routine(Posterior *posterior, Graph *graph, Routine *routine) {
    routine->program = program_compile(graph, ORDER_FOR_SPEED);
    routine->number = posterior->routine_count++;
}

Term log_uniform(Graph *graph, size_t which) {
    return APPLY(graph, OP_LOG, graph_uniform(graph, hash_pair(hash_text("accept"), which)));
}

Term is_valid(Graph *graph, Term density, Term faults) {
    const Term unless_nan = APPLY(graph, OP_EQUAL, density, density);
    return term_holds(graph, APPLY(graph, OP_AND, unless_nan, term_not(graph, faults)));
}
