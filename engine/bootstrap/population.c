#include "engine/bootstrap/population.h"

#include "engine/base/hash.h"
#include "engine/base/utf8.h"
#include "engine/methods/scenario.h"
#include "engine/trace/rows.h"
#include "engine/trace/steps.h"

#include <ctype.h>

enum { LONGEST_WORD = 200 };

typedef struct {
    Tracer *tracer;
    Arena *arena;
    const Samples *samples;
    const size_t *rows;
    SampleSeries *residuals;
    Frame *params;
    Frame *fit; // the model's variables on the data, once they are needed
} Binder;

// A column is `values` at the resampled row, plus `in_place` at the position itself.
typedef struct {
    size_t sample;
    const Table *values, *in_place;
} Recipe;

static bool is_within_name(const char *at) {
    return utf8_continues(*at) || utf8_letter_size(at) || isdigit((unsigned char)*at);
}

// Whether the text calls columns(), or has `.name` in any spelling that would find the column.
static bool mentions(const Source *source, const char *column) {
    for (const char *at = source->text; (at = strstr(at, "columns"));) {
        at += strlen("columns");
        if (at[strspn(at, " \t")] == '(')
            return true;
    }
    for (const char *at = strchr(source->text, '.'); at; at = strchr(at, '.')) {
        at += 1 + strspn(at + 1, " \t\n");
        char word[LONGEST_WORD + 1];
        size_t length = 0;
        for (; length < LONGEST_WORD && is_within_name(at); at++)
            word[length++] = *at;
        word[length] = '\0';
        if (length == LONGEST_WORD || (length && data_names_are_alike(word, column)))
            return true;
    }
    return false;
}

bool may_be_read(const Job *job, const Model *model, const DataColumn *column) {
    bool found = mentions(job->source, column->name);
    for (size_t i = 0; i < model->included.count; i++)
        found = found || mentions(model->included.items[i], column->name);
    return found && !column->fault;
}

Frame *run_model(Tracer *tracer, Frame *params) {
    tracer->frame = NULL;
    Frame *frame = tracer->frame = frame_create(tracer, tracer->model->main, params, NOWHERE);
    run_block(tracer, &tracer->model->main->body);
    tracer->frame = NULL;
    return frame;
}

size_t pooled_rows(const Samples *samples) {
    size_t rows = 0;
    for (size_t s = 0; s < samples->count; s++)
        rows += samples->items[s].rows;
    return rows;
}

static const Table *table_of(Arena *arena, const double *values, size_t size) {
    return arena_copy(arena, &(Table){size, values}, 1, sizeof(Table));
}

static Value element_of(Tracer *tracer, Term position, const void *context) {
    const Recipe *recipe = context;
    Graph *graph = tracer->graph;
    const Term drawn =
        graph_look_up(graph, recipe->values, graph_row(graph, recipe->sample, position));
    if (!recipe->in_place)
        return number_value(drawn);
    return number_value(term_add(graph, graph_look_up(graph, recipe->in_place, position), drawn));
}

static const SampleTable *sample_at(const Binder *binder, ColumnPlace at) {
    return &binder->samples->items[at.sample];
}

static const DataColumn *column_at(const Binder *binder, ColumnPlace at) {
    return &sample_at(binder, at)->data->columns.items[at.column];
}

static void set_column(const Binder *binder, ColumnPlace at, Value value) {
    const Value table =
        *scenario_table(binder->params, &binder->samples->job, sample_at(binder, at)->table);
    const Names *names = &table.table->definition->variables;
    table_columns(table)[names_find(names, column_at(binder, at)->name)] = value;
}

static void resample(const Binder *binder, ColumnPlace at, const double *values, size_t count,
                     const double *in_place) {
    const Recipe recipe = {at.sample, table_of(binder->arena, values, count),
                           in_place ? table_of(binder->arena, in_place, count) : NULL};
    set_column(binder, at, rows_from(binder->tracer, binder->rows[at.sample], element_of, &recipe));
}

static void resample_from_pool(const Binder *binder, ColumnPlace at) {
    const Samples *samples = binder->samples;
    const char *name = column_at(binder, at)->name;
    double *pool = NEW(binder->arena, double, pooled_rows(samples));
    size_t count = 0;
    for (size_t s = 0; s < samples->count; s++) {
        const DataTable *table = samples->items[s].data;
        const DataColumn *column = data_find_column(table, name);
        const char *fault =
            column ? column->fault
                   : arena_format(binder->arena,
                                  "pooled tables need the same columns, but %s has no %s",
                                  table->name, name);
        if (!column || fault) {
            set_column(binder, at, unusable(fault));
            return;
        }
        memcpy(pool + count, column->values, table->row_count * sizeof *pool);
        count += table->row_count;
    }
    resample(binder, at, pool, count, NULL);
}

static bool stays_in_place(const Binder *binder, const Population *population, ColumnPlace at) {
    bool stays = population->pooled && column_at(binder, at) == sample_at(binder, at)->groups;
    for (size_t i = 0; i < population->independent.count; i++) {
        const ColumnPlace named =
            samples_find_column(binder->arena, binder->samples, &population->independent.items[i]);
        stays |= named.sample == at.sample && named.column == at.column;
    }
    return stays;
}

static void resample_rows(const Binder *binder, const Population *population, size_t s) {
    const DataTable *table = binder->samples->items[s].data;
    bool varies = false;
    for (ColumnPlace at = {s, 0}; at.column < table->columns.count; at.column++) {
        const DataColumn *column = column_at(binder, at);
        if (column->fault || stays_in_place(binder, population, at))
            continue;
        const bool read = may_be_read(&binder->samples->job, binder->tracer->model, column);
        varies |= read;
        if (!read)
            set_column(binder, at,
                       unusable("write a resampled column plainly, as in table.column"));
        else if (population->pooled)
            resample_from_pool(binder, at);
        else
            resample(binder, at, column->values, table->row_count, NULL);
    }
    if (!varies && population->independent.count && binder->samples->count == 1)
        refuse(binder->arena, snippet_place(population->independent.items, 0),
               "these are all the columns that the model reads, so nothing would be resampled; "
               "name those on one side of the independence");
}

static Frame *fit_of(Binder *binder) {
    Tracer *tracer = binder->tracer;
    const bool recording = tracer->recording; // a replay tells of the resample alone
    tracer->recording = false;
    if (!binder->fit)
        binder->fit = run_model(tracer, scenario_params(tracer, &binder->samples->job, UNSWEPT));
    tracer->recording = recording;
    return binder->fit;
}

static void demand_column(const Binder *binder, Value value, size_t rows, Place place) {
    if (rank_of(usable(binder->tracer, value, place)) != 1 || length_of(value) != rows)
        refuse(binder->arena, place,
               "this must give one number for each of the %zu rows, but is %s", rows,
               describe(binder->tracer, value));
}

// One number serves every row.
static const double *numbers_on_data(Binder *binder, const Snippet *text, size_t rows) {
    Tracer *tracer = binder->tracer;
    const Place place = snippet_place(text, 0);
    const Value value =
        trace_expression(tracer, parse_expression(binder->arena, text), fit_of(binder));
    const bool single = value.kind == VALUE_NUMBER;
    if (!single)
        demand_column(binder, value, rows, place);
    const double *known =
        rows_numbers(tracer, single ? array_of(tracer, &value.number, 1) : value, place);
    if (!known)
        refuse(binder->arena, place,
               "these values come from a loop too long to be worked out before the run; give them "
               "as a column of the data");
    double *numbers = NEW(binder->arena, double, rows);
    for (size_t row = 0; row < rows; row++)
        if (!isfinite(numbers[row] = known[single ? 0 : row]))
            refuse(binder->arena, place, "on the data, this is not finite in row %zu", row + 1);
    return numbers;
}

static void replace(Binder *binder, const NamedExpression *replaced) {
    const ColumnPlace at = samples_find_column(binder->arena, binder->samples, &replaced->name);
    const size_t rows = sample_at(binder, at)->rows;
    resample(binder, at, numbers_on_data(binder, &replaced->expression, rows), rows, NULL);
}

static void resample_residuals(Binder *binder, const NamedExpression *response) {
    const ColumnPlace at = samples_find_column(binder->arena, binder->samples, &response->name);
    const SampleTable *sample = sample_at(binder, at);
    const double *fitted = numbers_on_data(binder, &response->expression, sample->rows);
    double *residuals = NEW(binder->arena, double, sample->rows);
    for (size_t row = 0; row < sample->rows; row++)
        residuals[row] = column_at(binder, at)->values[row] - fitted[row];
    sample_centre(sample, residuals);
    PUSH(binder->arena, *binder->residuals, (RowValues){at.sample, residuals});
    resample(binder, at, residuals, sample->rows, fitted);
}

static const Expression *expression_of(Arena *arena, Expression expression, const Expression *first,
                                       const Expression *second) {
    if (first) {
        PUSH(arena, expression.parts, first);
        PUSH(arena, expression.parts, second);
    }
    return arena_copy(arena, &expression, 1, sizeof expression);
}

// name[1:rows]
static const Expression *all_rows_of(Arena *arena, Expression name, size_t rows) {
    const Place place = name.place;
    const Expression first = {EXPRESSION_NUMBER, .place = place, .number = 1};
    const Expression last = {EXPRESSION_NUMBER, .place = place, .number = (double)rows};
    const Expression *range = expression_of(arena, (Expression){EXPRESSION_RANGE, .place = place},
                                            expression_of(arena, first, NULL, NULL),
                                            expression_of(arena, last, NULL, NULL));
    return expression_of(arena, (Expression){EXPRESSION_INDEX, .place = place},
                         expression_of(arena, name, NULL, NULL), range);
}

// Runs `column[1:rows] ~ law`, among the model's variables on the data.
static void draw_column(Binder *binder, const NamedExpression *drawn) {
    Tracer *tracer = binder->tracer;
    Arena *arena = binder->arena;
    const ColumnPlace at = samples_find_column(arena, binder->samples, &drawn->name);
    const size_t rows = sample_at(binder, at)->rows;
    const Place place = snippet_place(&drawn->expression, 0);
    Definition *scope =
        arena_copy(arena, parse_expression(arena, &drawn->expression), 1, sizeof *scope);
    const char *name = arena_format(arena, "%s.%s", sample_at(binder, at)->data->name,
                                    column_at(binder, at)->name);
    const Expression column = {EXPRESSION_NAME, .place = place, .name = name,
                               .variable = names_add(arena, &scope->variables, name)};
    Statement statement = {STATEMENT_DRAW, .place = place, .value = returned_expression(scope),
                           .site = hash_text(name)};
    const Expression *target = all_rows_of(arena, column, rows);
    PUSH(arena, statement.targets, target);
    Frame *fit = fit_of(binder);
    Frame *frame = tracer->frame = frame_create(tracer, scope, fit, NOWHERE);
    run_draw_statement(tracer, &statement);
    tracer->frame = NULL;
    demand_column(binder, frame->variables[column.variable], rows, place);
    set_column(binder, at, share(frame->variables[column.variable]));
}

static void demand_all_refitted(const Binder *binder, const Assignments *assignments) {
    for (size_t s = 0; assignments->count && s < binder->samples->count; s++) {
        bool named = false;
        for (size_t i = 0; i < assignments->count; i++)
            named |=
                samples_find_column(binder->arena, binder->samples, &assignments->items[i].name)
                    .sample == s;
        if (!named)
            refuse(binder->arena, snippet_place(&assignments->items->name, 0),
                   "no column of %s is named here, so that table would never vary; name one, or "
                   "take the table out of 'resample'",
                   binder->samples->items[s].data->name);
    }
}

Frame *resampled_params(Tracer *tracer, const Samples *samples, const Population *population,
                        const size_t *rows, SampleSeries *residuals) {
    Binder binder = {.tracer = tracer,
                     .arena = tracer->arena,
                     .samples = samples,
                     .rows = rows,
                     .residuals = residuals,
                     .params = scenario_params(tracer, &samples->job, UNSWEPT)};
    demand_all_refitted(&binder, &population->fitted);
    demand_all_refitted(&binder, &population->drawn);
    for (size_t s = 0; s < samples->count && !population_is_fitted(population); s++)
        resample_rows(&binder, population, s);
    for (size_t i = 0; i < population->replaced.count; i++)
        replace(&binder, &population->replaced.items[i]);
    for (size_t i = 0; i < population->fitted.count; i++)
        resample_residuals(&binder, &population->fitted.items[i]);
    for (size_t i = 0; i < population->drawn.count; i++)
        draw_column(&binder, &population->drawn.items[i]);
    return binder.params;
}
