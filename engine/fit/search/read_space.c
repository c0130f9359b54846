#include "engine/fit/search/read_space.h"

#include "engine/fit/search/request.h"

#include <math.h>
#include <string.h>

typedef enum { FORM_BINARY, FORM_PERMUTATION, FORM_INTEGER, FORM_BOX } Form;

static const char *const FORM_NAMES[] = {"binary", "permutation", "integer", NULL};

// `binary`, or `{binary: size}`.
static const Node *form_word(const Node *value) {
    return value->kind == NODE_MAPPING && value->count ? value->entries[0].key : value;
}

static Form form_named(const char *word) {
    Form form = FORM_BINARY;
    while (form < FORM_BOX && strcmp(word, FORM_NAMES[form]) != 0)
        form++;
    return form;
}

bool has_discrete_entry(const Job *job) {
    const Node *over = fit_entry(job, "over");
    for (size_t i = 0; over && over->kind == NODE_MAPPING && i < over->count; i++)
        if (form_named(form_word(over->entries[i].value)->text) != FORM_BOX)
            return true;
    return false;
}

static Form read_form(Setting value) {
    if (value.node->kind == NODE_LIST)
        return FORM_BOX;
    const Form form = form_named(form_word(value.node)->text);
    if (form == FORM_BOX || value.node->count > 1 || (form == FORM_INTEGER && !value.node->count))
        refuse_setting(value,
                       "`binary`, `permutation`, `{binary: size}`, `{permutation: size}`, "
                       "`{integer: [low, high]}` or finite bounds `[low, high]`",
                       "");
    return form;
}

static Shape read_sizes(Setting sizes) {
    Shape shape = {.rank = read_list(sizes, "a size, or a list of sizes")};
    if (shape.rank > MAX_RANK)
        refuse(sizes.arena, sizes.node->place, "lists nest at most %d deep", MAX_RANK);
    for (size_t axis = 0, room = MAX_SEARCHED; axis < shape.rank; room /= shape.sizes[axis++])
        shape.sizes[axis] = read_count(list_item(sizes, axis), 1, room);
    return shape;
}

// A size spares the job from listing a start: all zeros, or 1 to n.
static void add_parameter(Setting over, size_t index, Form form) {
    const Snippet name = mapping_name(over, index);
    const Setting sizes = mapping_value(mapping_value(over, index), 0);
    Job *job = over.job;
    bool taken = data_find_table(&job->data, name.text);
    for (size_t k = 0; k < job->params.count; k++)
        taken = taken || strcmp(job->params.items[k].name, name.text) == 0;
    if (taken)
        refuse(over.arena, sizes.node->place,
               "'%s' is already in the job, and so has a size; write `%s: %s`", name.text,
               name.text, FORM_NAMES[form]);
    const Shape shape = read_sizes(sizes);
    double *values = NEW(over.arena, double, shape_count(&shape));
    for (size_t i = 0; form == FORM_PERMUTATION && i < shape_count(&shape); i++)
        values[i] = (double)(i + 1);
    job->params.capacity = job->params.count; // so that the real job's list is left alone
    PUSH(over.arena, job->params, (Parameter){name.text, snippet_place(&name, 0), shape, values});
}

static void check_number(Setting value, Form form, size_t i) {
    const FitRequest *request = fit_request(value);
    const double start = request->start.items[i];
    const double low = request->low.items[i];
    const double high = request->high.items[i];
    const char *label = request->labels.items[i];
    const Place place = value.node->place;
    if (form == FORM_BINARY && start != 0 && start != 1)
        refuse(value.arena, place, "'%s' starts at %.15g; give it 0 or 1 in 'params'", label,
               start);
    if (!isfinite(high - low))
        refuse(value.arena, place, "a search needs finite bounds for '%s'", label);
    if (form == FORM_INTEGER && (start != floor(start) || low != floor(low) ||
                                 high != floor(high) || fmax(-low, high) > 1e15))
        refuse(value.arena, place,
               "the start and the bounds of '%s' must be whole numbers within 1e15", label);
}

static void check_rearrangeable(Setting value, Factor factor) {
    const double *listed = ((const FitRequest *)fit_request(value))->start.items + factor.first;
    for (size_t i = 1; i < factor.count; i++)
        if (listed[i] != listed[0])
            return;
    refuse(value.arena, value.node->place,
           "a permutation needs different values to rearrange; list them in 'params', as in "
           "[1, 2, 3], or write `{permutation: 3}` instead");
}

static void read_entry(Setting over, size_t index) {
    SearchRequest *request = fit_request(over);
    FitRequest *common = &request->common;
    const Setting value = mapping_value(over, index);
    const Form form = read_form(value);
    if (form <= FORM_PERMUTATION && value.node->count) {
        add_parameter(over, index, form);
        request->start_is_given = false;
    }
    const Fitted fitted = fit_add_unknowns(over, index);
    if (common->count > MAX_SEARCHED)
        refuse(over.arena, fitted.place, "too many numbers to search over: the limit is 10,000");
    const FactorKind kind = form == FORM_PERMUTATION ? FACTOR_PERMUTATION
                            : form == FORM_BOX       ? FACTOR_REAL
                                                     : FACTOR_WHOLE;
    const Factor factor = {kind, fitted.first, common->count - fitted.first};
    if (form >= FORM_INTEGER)
        fit_read_bounds(form == FORM_BOX ? value : mapping_value(value, 0), fitted);
    for (size_t i = factor.first; i < common->count; i++) {
        if (form == FORM_BINARY) {
            common->low.items[i] = 0;
            common->high.items[i] = 1;
        }
        if (form != FORM_PERMUTATION)
            check_number(value, form, i);
        PUSH(over.arena, request->space.factor_of, index);
    }
    if (form == FORM_PERMUTATION)
        check_rearrangeable(value, factor);
    PUSH(over.arena, request->space.factors, factor);
}

void read_search_space(Setting over) {
    static const char WANTED[] = "a mapping, as in {keep: binary, rate: [0, 1]}";
    SearchRequest *request = fit_request(over);
    const size_t count = read_mapping(over, WANTED);
    if (!count)
        refuse_setting(over, WANTED, "");
    for (size_t i = 0; i < count; i++)
        read_entry(over, i);
    request->space.count = request->common.count;
    request->space.low = request->common.low.items;
    request->space.high = request->common.high.items;
    request->space.given = request->common.start.items;
}
