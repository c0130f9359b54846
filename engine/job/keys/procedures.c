// Which keys may stand beside one that takes over the run.
#include "engine/job/keys/keys.h"

#include <string.h>

typedef struct {
    const char *key;
    const char *const *companions; // besides the common ones
} Company;

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

static const char *const *const COMMON =
    KEYS("params", "data", "model", "estimate", "seed", "confidence", "max_turns");

static const Company COMPANIES[] = {
    [PROCEDURE_BOOTSTRAP] = {"bootstrap", KEYS("replications", "derive")},

    [PROCEDURE_POSTERIOR] = {"posterior", KEYS("quantiles", "derive")},

    [PROCEDURE_FILTER] = {"filter", KEYS("quantiles")},

    [PROCEDURE_FIT] = {"fit", KEYS("replications", "derive")},
};

const char *procedure_key(ProcedureKind kind) {
    return COMPANIES[kind].key;
}

static bool is_among(const char *key, const char *const *keys) {
    while (*keys && strcmp(*keys, key) != 0)
        keys++;
    return *keys != NULL;
}

static void find_procedure(Job *job, const Node *root) {
    for (size_t i = 0; i < root->count; i++) {
        const Node *key = root->entries[i].key;
        for (size_t kind = PROCEDURE_NONE + 1; kind < COUNT_OF(COMPANIES); kind++) {
            if (!job->procedure && strcmp(key->text, COMPANIES[kind].key) == 0) {
                job->procedure = (ProcedureKind)kind;
                job->procedure_place = key->place;
            }
        }
    }
}

static bool is_known(const char *name, const Key *keys) {
    while (keys->name && strcmp(keys->name, name) != 0)
        keys++;
    return keys->name != NULL;
}

void choose_procedure(Job *job, const Node *root, const Key *keys) {
    if (root->kind == NODE_MAPPING)
        find_procedure(job, root);
    const Company *company = &COMPANIES[job->procedure];
    for (size_t i = 0; job->procedure && i < root->count; i++) {
        const Node *key = root->entries[i].key;
        if (is_known(key->text, keys) && strcmp(key->text, company->key) != 0 &&
            !is_among(key->text, COMMON) && !is_among(key->text, company->companions))
            refuse(&job->arena, key->place,
                   "'%s' cannot be combined with '%s', which has its own way of sampling and of "
                   "finding errors; leave one of them out",
                   key->text, company->key);
    }
}
