// Has a pilot record the state, the chances and the outcome at each run of a choice.
#include "engine/methods/importance.h"
#include "engine/search/loops.h"
#include "engine/search/states/chart.h"

typedef struct {
    const Chart *chart;
    const Definition **states; // by choice: its features, as one array
    const Definition **laws;   // its chances, or the edges of its pieces
    size_t tally;
    Terms *drawn;
} Recorder;

static const Definition *parse_text(Arena *arena, const char *text) {
    const Source source = {"(a pilot of `auto`)", text, strlen(text), false};
    const Snippet snippet = source_snippet(arena_copy(arena, &source, 1, sizeof source));
    return parse_expression(arena, arena_copy(arena, &snippet, 1, sizeof snippet));
}

static Terms evaluate_at_draw(Study *study, const Definition *expression, Value law, Place place) {
    const Rule rule = {.reading = {.expression = expression}};
    return flatten(study->tracer, rule_value(study, &rule, law), place);
}

// Fills in the outcome and the chances, from the edges of the pieces.
static void fill_pieces(Study *study, Value law, Term x, Terms edges, Term *row, Place place) {
    Graph *graph = study->tracer->graph;
    const Term p =
        call_on_law(study->tracer, "cdf", (Value[]){law, number_value(x)}, 2, place).number;
    for (size_t j = 0; j + 1 < edges.count; j++) {
        row[ROW_CHANCES + j] = term_subtract(graph, edges.items[j + 1], edges.items[j]);
        if (j > 0)
            row[ROW_OUTCOME] =
                term_add(graph, row[ROW_OUTCOME], APPLY(graph, OP_LESS, edges.items[j], p));
    }
}

static void record_row(Study *study, size_t number, Value law, Term x, Place place) {
    const Recorder *recorder = (Recorder *)study->observer;
    const Choice *choice = &recorder->chart->choices.items[number];
    Tracer *tracer = study->tracer;
    Term *row = NEW(study->arena, Term, row_width(choice) + 2);
    const Terms chances = evaluate_at_draw(study, recorder->laws[number], law, place);
    if (choice->levels) {
        fill_pieces(study, law, x, chances, row, place);
    } else {
        row[ROW_OUTCOME] = term_subtract(tracer->graph, x, constant(choice->kind != CHOICE_COIN));
        memcpy(row + ROW_CHANCES, chances.items, choice->outcomes * sizeof(Term));
    }
    memcpy(row + ROW_CHANCES + choice->outcomes,
           evaluate_at_draw(study, recorder->states[number], law, place).items,
           choice->features.count * sizeof(Term));
    for (unsigned at = ROW_OUTCOME; at < row_width(choice); at += 3)
        graph_record(tracer->graph, (Record){place, choice->name, at, (int)number}, tracer->mask,
                     row[at], row + at + 1);
    add_to_tally(tracer, recorder->tally, constant(1));
}

static Value record_law(Tracer *tracer, Value law, Place place) {
    Study *study = (Study *)tracer->rules;
    const Recorder *recorder = (Recorder *)study->observer;
    const size_t loops = tracer->graph->loops.count;
    const Value drawn = STUDY_RULES.law(tracer, law, place);
    if (study->samplers || drawn.kind != VALUE_NUMBER)
        return drawn;
    PUSH(study->arena, *recorder->drawn, drawn.number);
    const char *name = choice_name(recorder->chart->space, study);
    for (size_t c = 0; c < recorder->chart->choices.count; c++)
        if (strcmp(recorder->chart->choices.items[c].name, name) == 0)
            record_row(study, c, law, drawn.number, place);
    for (size_t i = loops; i < tracer->graph->loops.count; i++)
        tracer->graph->loops.items[i]->turns.max_turns = SURE_TO_END;
    return drawn;
}

static const char *spell_chances(Arena *arena, const Choice *choice) {
    if (choice->levels)
        return arena_format(arena, "_edges(%s)", choice->levels);
    return choice->kind == CHOICE_COIN ? "[1 - original.p, original.p]" : "original.chances";
}

const Path *chart_trace(const Chart *chart, Study *study, size_t scenario, Term *sums,
                        Terms *drawn) {
    Arena *arena = study->arena;
    Tracer *tracer = study->tracer;
    Recorder recorder = {chart, NEW(arena, const Definition *, chart->choices.count),
                         NEW(arena, const Definition *, chart->choices.count),
                         tracer->tallies.count, drawn};
    PUSH(arena, tracer->tallies, constant(0));
    for (size_t c = 0; c < chart->choices.count; c++) {
        const Choice *choice = &chart->choices.items[c];
        const char *list = "0]";
        for (size_t f = choice->features.count; f-- > 0;)
            list = arena_format(arena, "%s, %s", choice->features.items[f], list);
        recorder.states[c] = parse_text(arena, arena_format(arena, "[%s", list));
        recorder.laws[c] = parse_text(arena, spell_chances(arena, choice));
    }
    study->observer = (struct Observer *)&recorder;
    study->rules.law = record_law;
    const Path *path = study_trace(study, scenario_params(tracer, study->job, scenario));
    study->observer = NULL;
    sums[0] = tracer->tallies.items[recorder.tally];
    return path;
}
