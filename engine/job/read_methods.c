// Readers for the kinds of value that the keys of methods take.
#include "engine/job/read.h"

#include <string.h>

bool is_word(Setting setting, const char *word) {
    return strcmp(setting.node->text, word) == 0;
}

bool read_flag(Setting setting) {
    static const char *const WORDS[] = {"true",  "false", "True", "False", "TRUE",
                                        "FALSE", "yes",   "no",   "on",    "off"};
    for (size_t i = 0; i < COUNT_OF(WORDS); i++)
        if (is_word(setting, WORDS[i]))
            return i % 2 == 0;
    refuse_setting(setting, "true or false", "");
}

Given read_given(Setting setting) {
    Given given = {.place = setting.node->place};
    if (setting.node->kind == NODE_LIST)
        given.values = read_array(setting, &given.shape);
    else
        given.expression = read_snippet(setting, "a number, a list of numbers or an expression");
    return given;
}

Snippets read_snippets(Setting setting, const char *wanted) {
    Snippets snippets = {0};
    for (size_t i = 0, count = read_list(setting, wanted); i < count; i++) {
        const Snippet snippet = read_snippet(list_item(setting, i), wanted);
        PUSH(setting.arena, snippets, snippet);
    }
    return snippets;
}

Snippet mapping_key(Setting mapping, size_t index) {
    return node_snippet(mapping.arena, mapping.node->entries[index].key);
}

void check_commas(Setting mapping) {
    for (size_t i = 1; i < mapping.node->count; i++) {
        const Entry *entry = &mapping.node->entries[i];
        if (entry->value->kind == NODE_EMPTY && strchr(entry[-1].value->text, '('))
            refuse(mapping.arena, entry->key->place,
                   "within { } a comma ends the value: put the expression in double quotes");
    }
}
