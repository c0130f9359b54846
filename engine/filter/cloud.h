// One filter: its particles, their weights, and what it has found so far.
#pragma once

#include "engine/filter/walk.h"

// Of a block's weights, each over the greatest, whose logarithm is `top`.
typedef struct {
    double top, sum, squares;
    uint64_t has_zeros;
} BlockWeights;

typedef struct {
    double banked;   // the log likelihood up to the last resampling
    double log_mean; // of the weights since
    double size;     // the effective sample size
    uint64_t equal;  // not 0 while all log weights are 0, and not written out
} Weighing;

typedef struct {
    const Script *script;
    size_t number, particles, block_count;
    Walk walk;
    Weighing weighing;
    double *record;   // not its own
    double **columns; // NULL while one holds nothing
    double *log_weights;
    BlockWeights *blocks;

    // The rest holds nothing from stage to stage.
    double **sources; // the columns that the stage reads
    double *spare;
    uint32_t *ancestors;
    double *shares;      // by block: its part of the whole weight
    double *block_means; // by block, and by output of a subject
    Norms *block_norms;  // likewise, at the model's end
    double common_log;   // of the weight that the stage gives all particles alike; or 0
    double *scratch;     // columns in a row, for quantiles and rejection
    size_t pitch;        // of a column
    double **idle;       // the columns that are not in use
    size_t idle_count;
    double *storage;
} Cloud;

// What one filter takes.
double cloud_bytes(const Script *script);

// At the start of the script. NULL if memory runs out.
Cloud *cloud_create(const Script *script, size_t number, double *record);
void cloud_free(Cloud *cloud);

// Makes sure that a column has memory, or takes its memory away.
void cloud_hold(Cloud *cloud, size_t column);
void cloud_release(Cloud *cloud, size_t column);

// A filter between two stages, in words of 8 bytes: always more than its record has.
size_t cloud_saved_words(const Cloud *cloud);
void cloud_save(const Cloud *cloud, double *words);
bool cloud_load(Cloud *cloud, const double *words, size_t count); // false if they do not fit

static inline size_t block_size(const Cloud *cloud, size_t block) {
    const size_t left = cloud->particles - block * BLOCK;
    return left < BLOCK ? left : BLOCK;
}

// For the draws that the filter makes itself at this stage.
Stream cloud_stream(const Cloud *cloud, const char *purpose, uint64_t round);
