// `params`: numbers that the job gives, and those that it takes from the result of a fit.
#include "engine/job/keys/keys.h"
#include "engine/job/quantity.h"

#include <string.h>

static bool names_a_result(const Node *node) {
    const char *ending = strrchr(node->text, '.');
    return ending && (strcmp(ending, ".h5") == 0 || strcmp(ending, ".hdf5") == 0);
}

// `from` may also be the name of a number.
static bool is_source(const Entry *entry) {
    return strcmp(entry->key->text, "from") == 0 && entry->value->kind == NODE_SCALAR &&
           parse_number(entry->value->text, &(double){0}) != NULL;
}

// The first `taken` parameters came from a file, and give way to the job's own.
static void read_entries(Setting setting, size_t taken) {
    Job *job = setting.job;
    const size_t count = read_mapping(
        setting, "a mapping, as in {spot: 100, vol: 0.2}, or the .h5 result file of a fit");
    for (size_t i = 0; i < count; i++) {
        if (is_source(&setting.node->entries[i]))
            continue;
        Parameter parameter = {.name = mapping_name(setting, i).text,
                               .place = setting.node->entries[i].key->place};
        parameter.values = read_array(mapping_value(setting, i), &parameter.shape);
        size_t k = 0;
        while (k < taken && strcmp(job->params.items[k].name, parameter.name) != 0)
            k++;
        if (k < taken)
            job->params.items[k] = parameter;
        else
            PUSH(setting.arena, job->params, parameter);
    }
}

static void take_fitted(Setting file) {
    Job *job = file.job;
    const char *path = text_file_beside(file.arena, job->source->name, file.node->text);
    const Source *saved = job->shelf ? shelf_find(job->shelf, path) : NULL;
    if (!saved && !job->read_fitted)
        refuse(file.arena, file.node->place, "the parameters of '%s' are not at hand", path);
    job->fitted = saved
                      ? text_decode(file.arena, path, saved->text, saved->length, file.node->place)
                      : job->read_fitted(file.arena, path, file.node->place);
    read_entries((Setting){job, file.arena, "params", node_parse(file.arena, job->fitted)}, 0);
    for (size_t k = 0; k < job->params.count; k++)
        job->params.items[k].place = file.node->place;
}

void read_params(Setting setting) {
    const Node *node = setting.node;
    if (node->kind == NODE_SCALAR && names_a_result(node)) {
        take_fitted(setting);
        return;
    }
    for (size_t i = 0; node->kind == NODE_MAPPING && i < node->count; i++)
        if (is_source(&node->entries[i]))
            take_fitted(mapping_value(setting, i));
    read_entries(setting, setting.job->params.count);
}
