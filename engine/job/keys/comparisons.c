// Controls and sweeps: what an output is compared with.
#include "engine/base/nearest.h"
#include "engine/job/keys/keys.h"

#include <string.h>

void read_controls(Setting setting) {
    const size_t count = read_mapping(setting, "a mapping of variables to their known means");
    check_commas(setting);
    for (size_t i = 0; i < count; i++) {
        const Control control = {mapping_key(setting, i), read_given(mapping_value(setting, i))};
        PUSH(setting.arena, setting.job->controls, control);
    }
}

size_t parameter_number(Setting setting, const Snippet *name) {
    const Job *job = setting.job;
    Nearest nearest = {.wanted = name->text};
    for (size_t i = 0; i < job->params.count; i++) {
        if (strcmp(job->params.items[i].name, name->text) == 0)
            return i;
        nearest_offer(&nearest, job->params.items[i].name);
    }
    refuse(setting.arena, snippet_place(name, 0), "'%s' is not among the params%s", name->text,
           nearest_hint(setting.arena, &nearest));
}

void read_sweep(Setting setting) {
    const size_t count = read_mapping(setting, "a mapping, as in {strike: [90, 100, 110]}");
    size_t scenarios = 1;
    for (size_t i = 0; i < count; i++) {
        const Snippet name = mapping_name(setting, i);
        const Setting values = mapping_value(setting, i);
        Swept swept = {.parameter = parameter_number(setting, &name), .place = values.node->place};
        swept.values = read_array(values, &swept.shape);
        if (!swept.shape.rank || !swept.shape.sizes[0])
            refuse_setting(values, "a list of the parameter's values", "");
        if ((scenarios *= swept.shape.sizes[0]) > MAX_SCENARIOS)
            refuse(setting.arena, swept.place, "too many scenarios: the limit is 10,000");
        PUSH(setting.arena, setting.job->sweep, swept);
    }
}
