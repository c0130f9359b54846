#include "engine/job/read.h"

#include "engine/base/nearest.h"
#include "engine/job/quantity.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const char *describe(Setting setting) {
    const Node *node = setting.node;
    if (node->kind == NODE_LIST)
        return node->count ? "a list" : "an empty list";
    if (node->kind == NODE_MAPPING)
        return "a mapping";
    const size_t line = strcspn(node->text, "\n");
    const int shown = line < 60 ? (int)line : 60;
    return line ? arena_format(setting.arena, "'%.*s'", shown, node->text) : "empty";
}

void refuse_setting(Setting setting, const char *wanted, const char *advice) {
    const char *subject = *setting.key ? arena_format(setting.arena, "'%s'", setting.key) : "a job";
    refuse(setting.arena, setting.node->place, "%s must be %s, not %s%s%s", subject, wanted,
           describe(setting), *advice && *advice != ';' ? "; " : "", advice);
}

double read_number(Setting setting) {
    double number = 0;
    const char *fault = parse_number(setting.node->text, &number);
    if (fault)
        refuse_setting(setting, "a number", fault);
    return number;
}

double read_positive(Setting setting) {
    const double number = read_number(setting);
    if (number <= 0 || isinf(number))
        refuse_setting(setting, "a finite number above 0", "");
    return number;
}

double read_fraction(Setting setting) {
    const double number = read_number(setting);
    if (number > 0 && number < 1)
        return number;
    const bool percent = number > 1 && number < 100;
    refuse_setting(setting, "above 0 and below 1",
                   percent ? arena_format(setting.arena, "for %g%% write %g", number, number / 100)
                           : "");
}

double read_seconds(Setting setting) {
    double seconds = 0;
    const char *fault = parse_seconds(setting.node->text, &seconds);
    if (fault)
        refuse_setting(setting, "a length of time", fault);
    return seconds;
}

uint64_t read_count(Setting setting, uint64_t least, uint64_t most) {
    uint64_t count = 0;
    const char *fault = parse_count(setting.node->text, &count);
    if (!fault && count >= least && count <= most)
        return count;
    refuse_setting(
        setting,
        arena_format(setting.arena, "a whole number from %" PRIu64 " to %" PRIu64, least, most),
        fault ? fault : "");
}

// Without `values` it only checks the shape.
static void fill_array(Setting setting, const Shape *shape, size_t axis, double **values) {
    if (axis == shape->rank) {
        const double number = read_number(setting);
        if (values)
            *(*values)++ = number;
        return;
    }
    if (setting.node->kind != NODE_LIST || setting.node->count != shape->sizes[axis])
        refuse(setting.arena, setting.node->place,
               "'%s' must be rectangular: like the first row, this one needs %zu items in [ ]",
               setting.key, shape->sizes[axis]);
    for (size_t i = 0; i < setting.node->count; i++)
        fill_array(list_item(setting, i), shape, axis + 1, values);
}

const double *read_array(Setting setting, Shape *shape) {
    *shape = (Shape){0};
    for (Setting row = setting; row.node->kind == NODE_LIST; row = list_item(row, 0)) {
        if (shape->rank == MAX_RANK)
            refuse(setting.arena, row.node->place, "lists nest at most %d deep", MAX_RANK);
        shape->sizes[shape->rank++] = read_list(row, "a number or a list of numbers");
    }
    fill_array(setting, shape, 0, NULL); // a ragged array could claim any size
    double *values = NEW(setting.arena, double, shape_count(shape));
    fill_array(setting, shape, 0, &(double *){values});
    return values;
}

size_t read_choice(Setting setting, const char *const *choices) {
    Nearest nearest = {.wanted = setting.node->text};
    const char *wanted = choices[0];
    for (size_t i = 0; choices[i]; i++) {
        if (strcmp(choices[i], setting.node->text) == 0)
            return i;
        nearest_offer(&nearest, choices[i]);
        if (i > 0)
            wanted = arena_format(setting.arena, "%s%s%s", wanted, choices[i + 1] ? ", " : " or ",
                                  choices[i]);
    }
    refuse_setting(setting, wanted, nearest_hint(setting.arena, &nearest));
}

Snippet read_snippet(Setting setting, const char *wanted) {
    const char *text = setting.node->text;
    if (text[strspn(text, " \t\n")] == '\0')
        refuse_setting(setting, wanted, "");
    return node_snippet(setting.arena, setting.node);
}
