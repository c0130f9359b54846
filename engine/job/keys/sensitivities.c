#include "engine/job/keys/keys.h"

#include <string.h>

static Sensitivities *asked(Setting setting) {
    return &setting.job->sensitivities;
}

static size_t read_parameter(Setting setting) {
    const Snippet name = read_snippet(setting, "the name of a parameter");
    return parameter_number(setting, &name);
}

static void read_wrt(Setting setting) {
    for (size_t i = 0, count = read_list(setting, "a list of parameters"); i < count; i++) {
        const Setting item = list_item(setting, i);
        const size_t parameter = read_parameter(item);
        for (size_t k = 0; k < i; k++)
            if (asked(setting)->wrt.items[k] == parameter)
                refuse(setting.arena, item.node->place, "'%s' is listed twice", item.node->text);
        PUSH(setting.arena, asked(setting)->wrt, parameter);
    }
}

static void read_second(Setting setting) {
    static const char WANTED[] = "a list of pairs of parameters, as in [[spot, spot]]";
    for (size_t i = 0, count = read_list(setting, WANTED); i < count; i++) {
        const Setting item = list_item(setting, i);
        if (item.node->kind != NODE_LIST || item.node->count != 2)
            refuse_setting(item, WANTED, "");
        const size_t first = read_parameter(list_item(item, 0));
        const ParameterPair pair = {{first, read_parameter(list_item(item, 1))}};
        PUSH(setting.arena, asked(setting)->second, pair);
    }
}

static void read_method(Setting setting) {
    static const char *const CHOICES[] = {"auto", "ipa", "lr", "fd", NULL};
    asked(setting)->method = (SensitivityMethod)read_choice(setting, CHOICES);
    asked(setting)->method_place = setting.node->place;
}

static void read_formula(Setting setting) {
    static const char *const CHOICES[] = {"central", "forward", "one_sided", NULL};
    asked(setting)->formula = (DifferenceFormula)read_choice(setting, CHOICES);
}

static void read_step(Setting setting) {
    const size_t count = setting.job->params.count;
    double *steps = NEW(setting.arena, double, count);
    const bool each = setting.node->kind == NODE_MAPPING;
    for (size_t i = 0; i < (each ? setting.node->count : count); i++) {
        const Snippet name = each ? mapping_name(setting, i) : (Snippet){0};
        steps[each ? parameter_number(setting, &name) : i] =
            read_positive(each ? mapping_value(setting, i) : setting);
    }
    asked(setting)->steps = steps;
}

static void read_independent(Setting setting) {
    asked(setting)->independent = read_flag(setting);
}

static void read_continuous(Setting setting) {
    const Snippets names = asked(setting)->continuous =
        read_snippets(setting, "a list of estimates");
    for (size_t i = 0; i < names.count; i++) {
        bool listed = false;
        for (size_t k = 0; k < setting.job->estimate.count; k++)
            listed |= strcmp(setting.job->estimate.items[k].text, names.items[i].text) == 0;
        if (!listed)
            refuse(setting.arena, snippet_place(&names.items[i], 0),
                   "'%.60s' is not under 'estimate'", names.items[i].text);
    }
}

void read_sensitivities(Setting setting) {
    static const Key KEYS[] = {
        {"wrt", .read = read_wrt},
        {"second", .read = read_second},
        {"method", .read = read_method},
        {"formula", .read = read_formula},
        {"step", .read = read_step},
        {"independent", .read = read_independent},
        {"continuous", .read = read_continuous},
        {0},
    };
    asked(setting)->place = setting.node->place;
    read_keys(setting, KEYS);
    if (!asked(setting)->wrt.count && !asked(setting)->second.count)
        refuse(setting.arena, setting.node->place, "name the parameters, as in {wrt: [spot, vol]}");
}
