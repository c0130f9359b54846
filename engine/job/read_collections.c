#include "engine/job/read.h"

#include "engine/base/nearest.h"

#include <string.h>

static const char NAME_CHARACTERS[] =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";

static const char *subkey(Setting parent, const char *name) {
    return arena_format(parent.arena, "%s%s%.60s", parent.key, *parent.key ? "." : "", name);
}

size_t read_list(Setting setting, const char *wanted) {
    if (setting.node->kind == NODE_SCALAR)
        return 1;
    if (setting.node->kind != NODE_LIST || setting.node->count == 0)
        refuse_setting(setting, wanted, "");
    return setting.node->count;
}

Setting list_item(Setting list, size_t index) {
    if (list.node->kind == NODE_LIST)
        list.node = list.node->entries[index].value;
    return list;
}

// YAML takes `a:1` and `a = 1` for one word.
static const char *colon_advice(const char *text) {
    if (strstr(text, "\u00A0"))
        return "it holds a no-break space, as pasted text often does; type a plain one";
    return strpbrk(text, ":=") ? "write `name: value`, with a space after the colon" : "";
}

size_t read_mapping(Setting setting, const char *wanted) {
    const Node *node = setting.node;
    if (node->kind == NODE_LIST && node->count)
        refuse_setting(setting, wanted, "leave out the dashes or square brackets");
    if (node->kind == NODE_SCALAR)
        refuse_setting(setting, wanted, colon_advice(node->text));
    return node->count;
}

Snippet mapping_name(Setting mapping, size_t index) {
    const Entry *entry = &mapping.node->entries[index];
    const char *name = entry->key->text;
    const bool numeric = *name >= '0' && *name <= '9';
    if (*name && !numeric && name[strspn(name, NAME_CHARACTERS)] == '\0')
        return node_snippet(mapping.arena, entry->key);
    const char *advice = "use ASCII letters, digits and _, with no digit first";
    if (*colon_advice(name))
        advice = colon_advice(name);
    else if (entry->value->kind == NODE_EMPTY && index > 0)
        advice = "within { } a comma ends the value: write numbers without commas, and quote an "
                 "expression that has some";
    refuse(mapping.arena, entry->key->place, "'%.60s' is not a valid name; %s", name, advice);
}

Setting mapping_value(Setting mapping, size_t index) {
    const Entry *entry = &mapping.node->entries[index];
    return (Setting){mapping.job, mapping.arena, subkey(mapping, entry->key->text), entry->value};
}

static const Key *find_key(const Key *keys, const char *name) {
    for (const Key *key = keys; key && key->name; key++)
        if (strcmp(key->name, name) == 0)
            return key;
    return NULL;
}

static bool is_available(const Key *key) {
    return key->read || key->keys;
}

static const char *list_keys(Arena *arena, const Key *keys) {
    const char *list = "";
    for (const Key *key = keys; key->name; key++)
        if (is_available(key))
            list = arena_format(arena, "%s%s%s", list, *list ? ", " : "", key->name);
    return list;
}

static const char *unknown_key_hint(Arena *arena, const Key *keys, const char *name) {
    if (*colon_advice(name))
        return arena_format(arena, "; %s", colon_advice(name));
    Nearest nearest = {.wanted = name};
    for (const Key *key = keys; key->name; key++) {
        if (find_key(key->keys, name))
            return arena_format(arena, "; it belongs under '%s'", key->name);
        nearest_offer(&nearest, key->name);
    }
    return nearest_hint(arena, &nearest);
}

static void check_key(Setting setting, const Key *keys, const Node *name) {
    Arena *arena = setting.arena;
    const Key *key = find_key(keys, name->text);
    if (key && is_available(key))
        return;
    if (key)
        refuse(arena, name->place, "'%s' is not available in this version",
               subkey(setting, name->text));
    error_set(arena->error, STATUS_REFUSED, name->place, "unknown key '%s'%s",
              subkey(setting, name->text), unknown_key_hint(arena, keys, name->text));
    error_add(arena->error, "The keys here are: %s.", list_keys(arena, keys));
    arena_escape(arena);
}

void read_keys(Setting setting, const Key *keys) {
    const char *wanted =
        arena_format(setting.arena, "a mapping of keys (%s)", list_keys(setting.arena, keys));
    const size_t count = read_mapping(setting, wanted);
    const Entry *entries = setting.node->entries;
    for (size_t i = 0; i < count; i++)
        check_key(setting, keys, entries[i].key);
    for (const Key *key = keys; key->name; key++) {
        size_t i = 0;
        while (i < count && strcmp(entries[i].key->text, key->name) != 0)
            i++;
        if (i < count && key->keys)
            read_keys(mapping_value(setting, i), key->keys);
        else if (i < count)
            key->read(mapping_value(setting, i));
        else if (key->required)
            refuse(setting.arena, setting.node->place, "the key '%s' is missing",
                   subkey(setting, key->name));
    }
}
