#include "engine/data/data.h"
#include "engine/job/keys/keys.h"

void read_data(Setting setting) {
    const size_t count = read_mapping(setting, "a mapping, as in {claims: claims.csv}");
    for (size_t i = 0; i < count; i++) {
        const Setting file = mapping_value(setting, i);
        DataTable table = {.name = mapping_name(setting, i).text, .place = file.node->place};
        const char *path = read_snippet(file, "a file's name").text;
        data_read_table(setting.arena, &table,
                        text_file_beside(setting.arena, setting.job->source->name, path));
        PUSH(setting.arena, setting.job->data, table);
    }
}
