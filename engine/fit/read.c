#include "engine/fit/read.h"

#include "engine/job/keys/keys.h"

#include <math.h>
#include <string.h>

Setting fit_setting(Arena *arena, const Job *job, FitRequest *request) {
    Job *copy = arena_copy(arena, job, 1, sizeof *job);
    copy->request = request;
    request->job = copy;
    return (Setting){copy, arena, "fit", job->request};
}

void *fit_request(Setting setting) {
    return (void *)setting.job->request;
}

const Node *fit_entry(const Job *job, const char *key) {
    const Node *fit = job->request;
    for (size_t i = 0; i < fit->count; i++)
        if (strcmp(fit->entries[i].key->text, key) == 0)
            return fit->entries[i].value;
    return NULL;
}

bool fit_has_key(const Job *job, const char *key) {
    return fit_entry(job, key) != NULL;
}

const char *fit_word(const Job *job, const char *key) {
    return fit_has_key(job, key) ? fit_entry(job, key)->text : "";
}

static const char *label_of(Arena *arena, const Parameter *parameter, size_t element) {
    const char *label = parameter->name;
    size_t stride = shape_count(&parameter->shape);
    for (size_t axis = 0; axis < parameter->shape.rank; axis++) {
        stride /= parameter->shape.sizes[axis];
        label = arena_format(arena, "%s[%zu]", label,
                             element / stride % parameter->shape.sizes[axis] + 1);
    }
    return label;
}

Fitted fit_add_unknowns(Setting over, size_t index) {
    FitRequest *request = fit_request(over);
    Arena *arena = over.arena;
    const Snippet name = mapping_name(over, index);
    const Fitted fitted = {parameter_number(over, &name), request->count, snippet_place(&name, 0)};
    const Parameter *parameter = &over.job->params.items[fitted.parameter];
    const size_t count = shape_count(&parameter->shape);
    if ((request->count += count) > MAX_UNKNOWNS)
        refuse(arena, fitted.place, "too many numbers to fit: the limit is 100,000");
    for (size_t i = 0; i < count; i++) {
        PUSH(arena, request->start, parameter->values[i]);
        PUSH(arena, request->low, -INFINITY);
        PUSH(arena, request->high, INFINITY);
        PUSH(arena, request->labels, label_of(arena, parameter, i));
    }
    PUSH(arena, request->over, fitted);
    return fitted;
}

static double read_bound(Setting setting) {
    const char *text = setting.node->text;
    const char *word = text + strspn(text, "+-.");
    if (strcmp(word, "inf") == 0 || strcmp(word, "Inf") == 0)
        return *text == '-' ? -INFINITY : INFINITY;
    return read_number(setting);
}

static void read_pair(Setting pair, size_t unknown) {
    FitRequest *request = fit_request(pair);
    if (pair.node->kind != NODE_LIST || pair.node->count != 2)
        refuse_setting(pair, "`free`, or bounds as in [0, 1] or [0, inf]", "");
    const double low = request->low.items[unknown] = read_bound(list_item(pair, 0));
    const double high = request->high.items[unknown] = read_bound(list_item(pair, 1));
    const double start = request->start.items[unknown];
    const char *label = request->labels.items[unknown];
    if (!(low < high))
        refuse(pair.arena, pair.node->place,
               "the lower bound of '%s' must be below the upper; to fix it, leave it out of 'over'",
               label);
    if (start < low || start > high)
        refuse(pair.arena, pair.node->place,
               "'%s' starts at %.15g, outside its bounds; give it a start from %.15g to %.15g in "
               "'params'",
               label, start, low, high);
}

void fit_read_bounds(Setting value, Fitted fitted) {
    const Node *node = value.node;
    if (is_word(value, "free"))
        return;
    const size_t count = shape_count(&value.job->params.items[fitted.parameter].shape);
    const bool each =
        node->kind == NODE_LIST && node->count && node->entries[0].value->kind == NODE_LIST;
    if (each && node->count != count)
        refuse(value.arena, node->place,
               "'%s' needs one pair of bounds for all its elements, or one for each of the %zu",
               value.key, count);
    for (size_t i = 0; i < count; i++)
        read_pair(each ? list_item(value, i) : value, fitted.first + i);
}

void read_fit_over(Setting setting) {
    static const char WANTED[] = "a mapping, as in {mu: free, sd: [0, inf]}";
    const size_t count = read_mapping(setting, WANTED);
    if (!count)
        refuse_setting(setting, WANTED, "");
    for (size_t i = 0; i < count; i++)
        fit_read_bounds(mapping_value(setting, i), fit_add_unknowns(setting, i));
}

void read_fit_maximize(Setting setting) {
    FitRequest *request = fit_request(setting);
    if (request->objective.text)
        refuse(setting.arena, setting.node->place, "give 'minimize' or 'maximize', not both");
    request->objective = read_snippet(setting, "the name of a variable");
}

void read_fit_minimize(Setting setting) {
    read_fit_maximize(setting);
    ((FitRequest *)fit_request(setting))->minimizes = true;
}

void read_fit_iterations(Setting setting) {
    ((FitRequest *)fit_request(setting))->iterations = read_count(setting, 1, MAX_COUNT);
}

void read_fit_tolerance(Setting setting) {
    ((FitRequest *)fit_request(setting))->tolerance = read_fraction(setting);
}

const char *fit_spell_point(Arena *arena, const FitRequest *request, const double *point) {
    enum { MOST_SHOWN = 8 };
    const char *text = "";
    for (size_t i = 0; i < request->count && i < MOST_SHOWN; i++)
        text = arena_format(arena, "%s%s%.60s = %.9g", text, i ? ", " : "",
                            request->labels.items[i], point[i]);
    return request->count > MOST_SHOWN ? arena_format(arena, "%s, ...", text) : text;
}
