// Readers for the kinds of value that keys take. Each refuses what is not of its kind.
#pragma once

#include "engine/job/job.h"
#include "engine/job/node.h"

// A node on its way into a job.
typedef struct {
    Job *job;
    Arena *arena;
    const char *key; // for messages, as in "stop.time"; "" for the whole job
    const Node *node;
} Setting;

// A table of keys ends with {0}.
typedef struct Key {
    const char *name;
    void (*read)(Setting setting);
    const struct Key *keys; // instead of `read`, for a mapping. With neither, not in this version
    bool required;
} Key;

// Reads a mapping's entries in the order of the table, so a reader may rely on the keys above it.
void read_keys(Setting setting, const Key *keys);

// "'KEY' must be WANTED, not WHAT IT IS; ADVICE", where the advice may be "".
_Noreturn void refuse_setting(Setting setting, const char *wanted, const char *advice);

double read_number(Setting setting);
double read_positive(Setting setting);
double read_fraction(Setting setting); // strictly between 0 and 1
double read_seconds(Setting setting);
uint64_t read_count(Setting setting, uint64_t least, uint64_t most);
const double *read_array(Setting setting, Shape *shape); // a number, or rectangular lists of them

// The index of the word among `choices`, which end with NULL.
size_t read_choice(Setting setting, const char *const *choices);

// Text for the model's parser; `wanted` is as in "an expression".
Snippet read_snippet(Setting setting, const char *wanted);

// The number of items in a list, where a lone scalar is a list of one.
size_t read_list(Setting setting, const char *wanted);
Setting list_item(Setting list, size_t index);

// The number of entries in a mapping whose keys the user chooses.
size_t read_mapping(Setting setting, const char *wanted);
Snippet mapping_name(Setting mapping, size_t index); // refuses a key that no model could name
Setting mapping_value(Setting mapping, size_t index);
Snippet mapping_key(Setting mapping, size_t index); // any text, such as "Y[10]"

// Explains `{X: normal(0, 1)}`, which YAML cuts at the comma.
void check_commas(Setting mapping);

bool is_word(Setting setting, const char *word);
bool read_flag(Setting setting);
Given read_given(Setting setting);
Snippets read_snippets(Setting setting, const char *wanted);
