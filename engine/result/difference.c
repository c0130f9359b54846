#include "engine/result/difference.h"

#include "engine/base/decimal.h"
#include "engine/job/node.h"
#include "engine/job/quantity.h"
#include "engine/language/lexer.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    Arena arena;
    const Job *was, *now;
    const Origin *was_origin, *now_origin;
} Comparison;

// These are compared by their values, which take in the defaults and the overrides.
static const char *const COMPARED_APART[] = {
    "params", "model", "replications", "seed", "confidence", "stop", "max_turns", "data", NULL};

// Elsewhere the order of a mapping may decide the order of the sums.
static const char *const UNORDERED[] = {"sampling",  "quantiles", "sensitivities", "density",
                                        "bootstrap", "posterior", "filter",        NULL};

static bool is_among(const char *word, const char *const *words) {
    while (*words && strcmp(word, *words) != 0)
        words++;
    return *words != NULL;
}

static bool same_bits(const double *a, const double *b, size_t count) {
    return memcmp((const void *)a, (const void *)b, count * sizeof *a) == 0;
}

static void compare_numbers(Arena *arena, const char *name, double was, double now) {
    if (same_bits(&was, &now, 1))
        return;
    char texts[2][DECIMAL_SIZE];
    decimal_write(was, texts[0]);
    decimal_write(now, texts[1]);
    refuse(arena, NOWHERE, "%s was %s, and is now %s", name, texts[0], texts[1]);
}

static void compare_rules(Arena *arena, const char *name, double was, double now) {
    if ((was > 0) != (now > 0))
        refuse(arena, NOWHERE, "%s was %s", name, now > 0 ? "added" : "removed");
    compare_numbers(arena, name, was, now);
}

static const Parameter *find_parameter(const Job *job, const char *name, size_t likely) {
    for (size_t k = 0; k < job->params.count; k++) {
        const Parameter *parameter = &job->params.items[(likely + k) % job->params.count];
        if (strcmp(parameter->name, name) == 0)
            return parameter;
    }
    return NULL;
}

static void compare_params(Arena *arena, const Job *was_job, const Job *now_job) {
    for (size_t i = 0; i < was_job->params.count; i++) {
        const Parameter *was = &was_job->params.items[i];
        const Parameter *now = find_parameter(now_job, was->name, i);
        const char *name = arena_format(arena, "the parameter '%.100s'", was->name);
        if (!now)
            refuse(arena, NOWHERE, "%s was removed", name);
        if (was->shape.rank != now->shape.rank ||
            memcmp(was->shape.sizes, now->shape.sizes, was->shape.rank * sizeof(size_t)) != 0)
            refuse(arena, NOWHERE, "%s has another size", name);
        const size_t count = shape_count(&was->shape);
        for (size_t k = 0; !same_bits(was->values, now->values, count) && k < count; k++)
            if (!same_bits(&was->values[k], &now->values[k], 1))
                compare_numbers(
                    arena,
                    was->shape.rank ? arena_format(arena, "number %zu of %s", k + 1, name) : name,
                    was->values[k], now->values[k]);
    }
    for (size_t i = 0; i < now_job->params.count; i++)
        if (!find_parameter(was_job, now_job->params.items[i].name, i))
            refuse(arena, NOWHERE, "the parameter '%.100s' was added",
                   now_job->params.items[i].name);
}

static size_t next_usable(const DataTable *table, size_t column) {
    while (column < table->columns.count && table->columns.items[column].fault)
        column++;
    return column;
}

// Only the numbers count, not the form of the file, its name or its columns of text.
static const char *table_change(Arena *arena, const DataTable *was, const DataTable *now) {
    if (was->row_count != now->row_count)
        return arena_format(arena, "it had %zu rows, and now has %zu", was->row_count,
                            now->row_count);
    for (size_t i = next_usable(was, 0); i < was->columns.count; i = next_usable(was, i + 1)) {
        const DataColumn *before = &was->columns.items[i];
        const DataColumn *after = data_find_column(now, before->name);
        if (!after || after->fault || after->digest != before->digest)
            return arena_format(arena, "the column '%s' %s", before->name,
                                after ? "has other values" : "is gone");
    }
    return arena_format(arena, "its columns were %s, and are now %s", data_list_columns(arena, was),
                        data_list_columns(arena, now));
}

static void compare_data(Arena *arena, const Job *was_job, const Job *now_job) {
    for (size_t i = 0; i < now_job->data.count; i++) {
        const DataTable *now = &now_job->data.items[i];
        const DataTable *was = data_find_table(&was_job->data, now->name);
        if (!was)
            refuse(arena, now->place, "the table '%s' was added", now->name);
        if (data_table_digest(was) != data_table_digest(now))
            refuse(arena, now->place, "the data in '%s' has changed: %s", now->path,
                   table_change(arena, was, now));
    }
    for (size_t i = 0; i < was_job->data.count; i++)
        if (!data_find_table(&now_job->data, was_job->data.items[i].name))
            refuse(arena, NOWHERE, "the table '%s' was removed", was_job->data.items[i].name);
}

static bool is_symbol(const Token *token, const char *text) {
    return token->kind == TOKEN_SYMBOL && strcmp(token->text, text) == 0;
}

// Passes over line ends, but for one between two statements.
static const Token *skip_layout(const Token *token, const Token *previous) {
    const Token *next = token;
    while (next->kind == TOKEN_LINE_END)
        next++;
    const bool separates = next != token && previous && !is_symbol(previous, "{") &&
                           next->kind != TOKEN_END && !is_symbol(next, "}") &&
                           !is_symbol(next, "else");
    return separates ? next - 1 : next;
}

static bool same_token(const Token *a, const Token *b) {
    if (a->kind != b->kind || a->kind == TOKEN_END || a->kind == TOKEN_LINE_END)
        return a->kind == b->kind;
    return a->kind == TOKEN_NUMBER ? a->number == b->number : strcmp(a->text, b->text) == 0;
}

typedef struct {
    Arena *arena;
    const Snippet *was, *now;
    bool same;
    size_t was_at, now_at; // the first difference
} Wording;

static void compare_tokens(void *context) {
    Wording *wording = context;
    const Token *was = skip_layout(tokenize(wording->arena, wording->was), NULL);
    const Token *now = skip_layout(tokenize(wording->arena, wording->now), NULL);
    while (was->kind != TOKEN_END && same_token(was, now)) {
        was = skip_layout(was + 1, was);
        now = skip_layout(now + 1, now);
    }
    wording->same = same_token(was, now);
    wording->was_at = was->start;
    wording->now_at = now->start;
}

// Texts that are not in the model language must agree letter for letter.
static Wording compare_wording(Arena *arena, const Snippet *was, const Snippet *now) {
    Wording wording = {arena, was, now, .same = strcmp(was->text, now->text) == 0};
    if (wording.same || arena_guard(arena, &(Error){0}, compare_tokens, &wording))
        return wording;
    while (was->text[wording.was_at] == now->text[wording.now_at])
        wording.now_at = ++wording.was_at;
    return wording;
}

static void compare_code(Arena *arena, const char *name, const Snippet *was, const Snippet *now) {
    enum { LONGEST_QUOTE = 200 };
    const Wording wording = compare_wording(arena, was, now);
    if (wording.same)
        return;
    const char *line = was->text + wording.was_at;
    while (line > was->text && line[-1] != '\n')
        line--;
    line += strspn(line, " \t");
    const size_t length = strcspn(line, "\n");
    refuse(arena, snippet_place(now, wording.now_at), "%s has changed here; it %s%.*s", name,
           length ? "read: " : "used to end", length < LONGEST_QUOTE ? (int)length : LONGEST_QUOTE,
           line);
}

static Snippet whole_text(Arena *arena, const char *name, const char *text) {
    const Source source = {name, text, strlen(text), false};
    return source_snippet(arena_copy(arena, &source, 1, sizeof source));
}

static void compare_included(Arena *arena, const Origin *was, const Origin *now) {
    for (size_t i = 0; i < was->included.count && i < now->included.count; i++) {
        const SavedFile *files[] = {&was->included.items[i], &now->included.items[i]};
        const Snippet texts[] = {whole_text(arena, files[0]->name, files[0]->text),
                                 whole_text(arena, files[1]->name, files[1]->text)};
        compare_code(arena, "this included file", &texts[0], &texts[1]);
    }
    if (was->included.count != now->included.count)
        refuse(arena, NOWHERE, "the job included %zu files, and now includes %zu",
               was->included.count, now->included.count);
}

static const Node *find_value(const Node *mapping, const char *key) {
    for (size_t i = 0; i < mapping->count; i++)
        if (strcmp(mapping->entries[i].key->text, key) == 0)
            return mapping->entries[i].value;
    return NULL;
}

static bool same_scalar(Arena *arena, const Node *was, const Node *now) {
    double numbers[2];
    if (!parse_number(was->text, &numbers[0]) && !parse_number(now->text, &numbers[1]))
        return same_bits(&numbers[0], &numbers[1], 1);
    const Snippet texts[] = {whole_text(arena, "", was->text), whole_text(arena, "", now->text)};
    return compare_wording(arena, &texts[0], &texts[1]).same;
}

static bool same_node(Arena *arena, const Node *was, const Node *now, bool ordered) {
    if (was->kind == NODE_SCALAR && now->kind == NODE_LIST && now->count == 1)
        now = now->entries[0].value;
    if (now->kind == NODE_SCALAR && was->kind == NODE_LIST && was->count == 1)
        was = was->entries[0].value;
    if (was->kind != now->kind || was->count != now->count)
        return false;
    for (size_t i = 0; i < was->count; i++) {
        const Entry *entry = &was->entries[i];
        const Node *other = now->entries[i].value;
        if (entry->key && strcmp(entry->key->text, now->entries[i].key->text) != 0)
            other = ordered ? NULL : find_value(now, entry->key->text);
        if (!other || !same_node(arena, entry->value, other, ordered))
            return false;
    }
    return was->kind != NODE_SCALAR || same_scalar(arena, was, now);
}

static void compare_other_keys(Arena *arena, const Node *was, const Node *now) {
    for (size_t i = 0; i < now->count; i++) {
        const Node *key = now->entries[i].key;
        const Node *before = find_value(was, key->text);
        if (!is_among(key->text, COMPARED_APART) &&
            (!before ||
             !same_node(arena, before, now->entries[i].value, !is_among(key->text, UNORDERED))))
            refuse(arena, key->place, "'%s' %s", key->text, before ? "has changed" : "was added");
    }
    for (size_t i = 0; i < was->count; i++) {
        const char *key = was->entries[i].key->text;
        if (!is_among(key, COMPARED_APART) && !find_value(now, key))
            refuse(arena, NOWHERE, "'%s' was removed", key);
    }
}

static void compare(void *context) {
    Comparison *comparison = context;
    Arena *arena = &comparison->arena;
    const Job *was = comparison->was;
    const Job *now = comparison->now;
    if (was->seed != now->seed)
        refuse(arena, NOWHERE, "the seed was %" PRIu64 ", and is now %" PRIu64, was->seed,
               now->seed);
    compare_params(arena, was, now);
    compare_data(arena, was, now);
    if (!was->model.text != !now->model.text)
        refuse(arena, NOWHERE, "the model was %s", now->model.text ? "added" : "removed");
    if (now->model.text)
        compare_code(arena, "the model", &was->model, &now->model);
    compare_other_keys(arena, node_parse(arena, was->source), node_parse(arena, now->source));
    compare_included(arena, comparison->was_origin, comparison->now_origin);
    compare_numbers(arena, "'confidence'", was->confidence, now->confidence);
    compare_numbers(arena, "'max_turns'", (double)was->max_turns, (double)now->max_turns);
    compare_rules(arena, "'stop.abs_error'", was->stop.abs_error, now->stop.abs_error);
    compare_rules(arena, "'stop.rel_error'", was->stop.rel_error, now->stop.rel_error);
    compare_rules(arena, "'stop.time'", was->stop.seconds, now->stop.seconds);
}

bool jobs_agree(const Job *was, const Origin *was_origin, const Job *now, const Origin *now_origin,
                Error *error) {
    Comparison comparison = {
        .was = was, .now = now, .was_origin = was_origin, .now_origin = now_origin};
    const bool agree = arena_guard(&comparison.arena, error, compare, &comparison);
    arena_free(&comparison.arena);
    return agree;
}
