// Sums over rows, with the rows as lanes, against plain loops in C.
#include "tests/testing.h"

#include "engine/graph/algebra.h"
#include "engine/graph/derivative.h"
#include "engine/graph/sums.h"
#include "engine/language/model.h"
#include "engine/run/evaluation.h"
#include "engine/tile/stages.h"
#include "engine/trace/rows.h"
#include "engine/trace/steps.h"

enum { ROWS = 40001, PARAMETERS = 2 };
enum { VALUE, BY_A, BY_B, BY_A_AND_B, RESUMMED, TERMS };

static double x[ROWS];

typedef struct {
    const char *model; // sets f from a, b and x
    double (*truth)(double a, double b);
    size_t stages;
    Arena arena;
    Team team;
    Term terms[TERMS];
    Evaluation *evaluations[2];
} Case;

static double of_squares(double a, double b) {
    long double sum = 0;
    for (size_t i = 0; i < ROWS; i++)
        sum += (a * x[i] - exp(b)) * (a * x[i] - exp(b));
    return (double)sum;
}

static double of_branches(double a, double b) {
    long double sum = 3 * a;
    for (size_t i = 1; i < ROWS; i++)
        sum += x[i] > 0 ? exp(a * x[i - 1]) * b : -a * b * log((double)i + 1);
    return (double)sum;
}

static double of_two_stages(double a, double b) {
    return of_squares(a * of_squares(a, b) / ROWS, b);
}

static double of_recursion(double a, double b) {
    double level = 0;
    for (size_t i = 0; i < ROWS; i++)
        level = a * level + b * x[i];
    return level + of_squares(a, b);
}

static Term trace(Case *c, Graph *graph, const Term *settings) {
    const Source *source = arena_copy(
        &c->arena, &(Source){.name = "model", .text = c->model, .length = strlen(c->model)}, 1,
        sizeof(Source));
    const Snippet snippet = source_snippet(source);
    Tracer *tracer = tracer_create(graph, model_load(&c->arena, &snippet, NULL), 1000);
    Names names = {0};
    names_add(&c->arena, &names, "a");
    names_add(&c->arena, &names, "b");
    names_add(&c->arena, &names, "x");
    Frame *given = frame_of_names(tracer, &names, NULL);
    given->variables[0] = number_value(settings[0]);
    given->variables[1] = number_value(settings[1]);
    given->variables[2] = rows_of_numbers(tracer, x, ROWS);
    tracer->frame = frame_create(tracer, tracer->model->main, given, NOWHERE);
    run_block(tracer, &tracer->model->main->body);
    return frame_find(tracer->frame, "f").number;
}

static Term summed_again(Graph *graph, Term total) {
    const Summands summands = summands_of(graph, total);
    Term sum = summands.rest;
    assert_true(summands.sums.count > 0);
    for (size_t i = 0; i < summands.sums.count; i++) {
        const TurnSum *part = &summands.sums.items[i];
        sum = term_add(graph, sum, sum_over_turns(graph, part->loop, part->term));
    }
    return sum;
}

static void prepare(void *context) {
    Case *c = context;
    Graph *graph = graph_create(&c->arena);
    const Term settings[PARAMETERS] = {graph_setting(graph, 0), graph_setting(graph, 1)};
    Term *terms = c->terms;
    terms[VALUE] = trace(c, graph, settings);
    memcpy(&terms[BY_A], differentiate(graph, &(Jacobian){&terms[VALUE], settings, 1, PARAMETERS}),
           PARAMETERS * sizeof(Term));
    terms[BY_A_AND_B] = differentiate(graph, &(Jacobian){&terms[BY_A], settings, 1, PARAMETERS})[1];
    terms[RESUMMED] = summed_again(graph, terms[VALUE]);
    assert_int_equal(stages_of(graph, terms, TERMS, PARAMETERS).stages.count, c->stages);
    const Evaluand evaluand = {graph, terms, TERMS, PARAMETERS};
    c->evaluations[0] = evaluation_create(&evaluand, kernels_find("auto"), &c->team);
    c->evaluations[1] = evaluation_create(&evaluand, kernels_find("scalar"), NULL);
}

static void begin(Case *c, SoloExecutor *solo) {
    for (size_t i = 0; i < ROWS; i++)
        x[i] = sin((double)i * 1.7) + 0.25;
    c->team = (Team){executor_solo(solo), 3, NULL};
    Error error;
    if (!arena_guard(&c->arena, &error, prepare, c))
        fail_msg("%s", error.message);
}

static void end(Case *c) {
    evaluation_free(c->evaluations[0]);
    evaluation_free(c->evaluations[1]);
    arena_free(&c->arena);
}

static void check(Case c) {
    SoloExecutor solo;
    begin(&c, &solo);
    const double a = 0.6;
    const double b = -0.3;
    const double h = 1e-4;
    double found[2][TERMS];
    Error error;
    for (size_t k = 0; k < 2; k++)
        assert_true(evaluation_run(c.evaluations[k], (double[]){a, b}, found[k], &error));
    assert_memory_equal(found[0], found[1], sizeof found[0]);
    const double size = fabs(c.truth(a, b));
    assert_near(found[0][VALUE], c.truth(a, b), 1e-13 * size);
    assert_near(found[0][RESUMMED], c.truth(a, b), 1e-13 * size);
    assert_near(found[0][BY_A], (c.truth(a + h, b) - c.truth(a - h, b)) / (2 * h), 1e-6 * size);
    assert_near(found[0][BY_B], (c.truth(a, b + h) - c.truth(a, b - h)) / (2 * h), 1e-6 * size);
    const double cross = c.truth(a + h, b + h) - c.truth(a + h, b - h) - c.truth(a - h, b + h) +
                         c.truth(a - h, b - h);
    assert_near(found[0][BY_A_AND_B], cross / (4 * h * h), 1e-5 * size);
    end(&c);
}

static void a_sum(void **state) {
    (void)state;
    check((Case){"f = sum((a * x - exp(b))^2)", of_squares, .stages = 1});
}

static void a_loop_with_branches(void **state) {
    (void)state;
    check((Case){
        "f = 3 * a\n"
        "for i in 2:len(x) {\n"
        "    if x[i] > 0 { t = exp(a * x[i - 1]); f += t * b } else { f -= a * b * log(i) }\n"
        "}",
        of_branches, .stages = 1});
}

static void a_sum_that_waits_for_another(void **state) {
    (void)state;
    check((Case){"c = a * mean((a * x - exp(b))^2); f = sum((c * x - exp(b))^2)", of_two_stages,
                 .stages = 2});
}

static void a_recursion_runs_in_one_lane(void **state) {
    (void)state;
    check((Case){"level = 0; for i in 1:len(x) { level = a * level + b * x[i] }\n"
                 "f = level + sum((a * x - exp(b))^2)",
                 of_recursion, .stages = 1});
}

static void checks_run_in_every_row(void **state) {
    (void)state;
    Case c = {"require range(len(x)) < a, \"too late\"; f = sum(b * x)", .stages = 1};
    SoloExecutor solo;
    begin(&c, &solo);
    double found[TERMS];
    Error error;
    assert_true(evaluation_run(c.evaluations[0], (double[]){ROWS + 1, 1}, found, &error));
    assert_false(evaluation_run(c.evaluations[0], (double[]){ROWS, 1}, found, &error));
    assert_contains(error.message, "too late");
    end(&c);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sum),
        cmocka_unit_test(a_loop_with_branches),
        cmocka_unit_test(a_sum_that_waits_for_another),
        cmocka_unit_test(a_recursion_runs_in_one_lane),
        cmocka_unit_test(checks_run_in_every_row),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
