#include "engine/filter/cloud.h"

#include "engine/base/hash.h"

#include <stdlib.h>

static size_t scratch_columns(const Script *script) {
    const size_t sorting = script->job->quantiles.of.count ? 4 : 0;
    const size_t trying =
        script->request->method == FILTER_REJECTION ? 2 * script->most_writes + 3 : 0;
    return sorting > trying ? sorting : trying;
}

// The log weights, the spare column and the ancestors come with those of the model.
static size_t stored_columns(const Script *script) {
    return script->column_count + 3 + scratch_columns(script);
}

double cloud_bytes(const Script *script) {
    return (double)stored_columns(script) * (double)(script->request->particles + ROW) *
           sizeof(double);
}

void cloud_hold(Cloud *cloud, size_t column) {
    if (!cloud->columns[column])
        cloud->columns[column] = cloud->idle[--cloud->idle_count];
}

void cloud_release(Cloud *cloud, size_t column) {
    if (cloud->columns[column])
        cloud->idle[cloud->idle_count++] = cloud->columns[column];
    cloud->columns[column] = NULL;
}

static void begin(Cloud *cloud) {
    const Script *script = cloud->script;
    double *next = cloud->storage;
    for (; cloud->idle_count < script->column_count; next += cloud->pitch)
        cloud->idle[cloud->idle_count++] = next;
    cloud->log_weights = next;
    cloud->spare = next + cloud->pitch;
    cloud->ancestors = (uint32_t *)(next + 2 * cloud->pitch);
    cloud->scratch = next + 3 * cloud->pitch;
    cloud->weighing = (Weighing){.size = (double)cloud->particles, .equal = 1};
    for (size_t i = 0; i < script->record_size; i++)
        cloud->record[i] = i < RECORD_HEAD ? 0 : NAN;
    cloud->record[RECORD_LEAST_SIZE] = (double)cloud->particles;
    if (!script->keeps_founders)
        return;
    double *founders = cloud->columns[script->column_count - 1] = next - cloud->pitch;
    cloud->idle_count--;
    for (size_t i = 0; i < cloud->particles; i++)
        founders[i] = (double)i;
}

Cloud *cloud_create(const Script *script, size_t number, double *record) {
    const size_t particles = script->request->particles;
    const size_t blocks = (particles + BLOCK - 1) / BLOCK;
    // An odd number of groups keeps equal particles of two columns out of one set of the cache.
    const size_t pitch = ((particles / LANE_GROUP + 1) | 1U) * LANE_GROUP;
    Cloud *cloud = malloc(sizeof *cloud);
    if (!cloud)
        return NULL;
    *cloud = (Cloud){script,
                     number,
                     particles,
                     blocks,
                     {script, .settings = calloc(script->setting_count + 1, sizeof(double))},
                     .columns = (double **)calloc(script->column_count + 1, sizeof(double *)),
                     .sources = (double **)calloc(script->most_reads + 1, sizeof(double *)),
                     .blocks = calloc(blocks, sizeof(BlockWeights)),
                     .shares = calloc(blocks + 1, sizeof(double)),
                     .block_means = calloc(blocks * script->most_values + 1, sizeof(double)),
                     .block_norms = calloc(blocks * script->most_values + 1, sizeof(Norms)),
                     .pitch = pitch,
                     .idle = (double **)calloc(script->column_count + 1, sizeof(double *)),
                     .storage = allocate_numbers(stored_columns(script) * pitch)};
    cloud->record = record;
    if (!cloud->walk.settings || !cloud->columns || !cloud->sources || !cloud->blocks ||
        !cloud->shares || !cloud->block_means || !cloud->block_norms || !cloud->idle ||
        !cloud->storage) {
        cloud_free(cloud);
        return NULL;
    }
    begin(cloud);
    return cloud;
}

void cloud_free(Cloud *cloud) {
    if (!cloud)
        return;
    free(cloud->walk.settings);
    free((void *)cloud->columns);
    free((void *)cloud->sources);
    free(cloud->blocks);
    free(cloud->shares);
    free(cloud->block_means);
    free(cloud->block_norms);
    free((void *)cloud->idle);
    free(cloud->storage);
    free(cloud);
}

// Counts the words, and copies them if it has one of the two pointers.
typedef struct {
    double *to;
    const double *from;
    size_t used, room;
} Transfer;

static void transfer(Transfer *t, void *part, size_t bytes) {
    const size_t words = bytes / sizeof(double);
    if (t->to)
        memcpy(t->to + t->used, part, bytes);
    if (t->from && t->used + words <= t->room)
        memcpy(part, t->from + t->used, bytes);
    t->used += words;
}

static size_t transfer_all(Transfer t, Cloud *cloud) {
    const Script *script = cloud->script;
    const size_t column_bytes = cloud->particles * sizeof(double);
    transfer(&t, &cloud->walk.at, sizeof cloud->walk.at);
    transfer(&t, &cloud->weighing, sizeof cloud->weighing);
    transfer(&t, cloud->walk.settings, script->setting_count * sizeof(double));
    transfer(&t, cloud->record, script->record_size * sizeof(double));
    transfer(&t, cloud->blocks, cloud->block_count * sizeof(BlockWeights));
    if (!cloud->weighing.equal)
        transfer(&t, cloud->log_weights, column_bytes);
    for (size_t column = 0; column < script->column_count; column++) {
        uint64_t held = cloud->columns[column] != NULL;
        transfer(&t, &held, sizeof held);
        if (held) {
            cloud_hold(cloud, column);
            transfer(&t, cloud->columns[column], column_bytes);
        }
    }
    return t.used;
}

size_t cloud_saved_words(const Cloud *cloud) {
    return transfer_all((Transfer){0}, (Cloud *)cloud);
}

void cloud_save(const Cloud *cloud, double *words) {
    Transfer saving = {0};
    saving.to = words;
    transfer_all(saving, (Cloud *)cloud);
}

bool cloud_load(Cloud *cloud, const double *words, size_t count) {
    const Milepost *at = &cloud->walk.at;
    return transfer_all((Transfer){.from = words, .room = count}, cloud) == count &&
           !walk_is_over(&cloud->walk) && at->depth <= MAX_LOOP_DEPTH &&
           at->steps <= cloud->script->steps;
}

Stream cloud_stream(const Cloud *cloud, const char *purpose, uint64_t round) {
    const uint64_t moment = hash_pair(cloud->number, cloud->walk.at.stage_runs);
    return (Stream){cloud->script->job->seed,
                    hash_pair(hash_pair(hash_text(purpose), moment), round)};
}
