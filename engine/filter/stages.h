// How the parts of a filter call each other. Where one fails, the gang's first worker has the
// error.
#pragma once

#include "engine/filter/cloud.h"

// advance.c: runs the next stage.
bool cloud_advance(Cloud *cloud, Gang gang);

// Runs the stage's program on a block, from inputs in rows. Later rounds draw anew.
bool run_block_of_stage(const Cloud *cloud, Worker *worker, size_t block, const double *inputs,
                        uint64_t round);

// weights.c

// Finds the greatest log weight. One that was -inf stays so, if `before` is given. False for a NaN
// or +inf.
bool find_top(const Cloud *cloud, Worker *worker, double *logs, const double *before, size_t count,
              BlockWeights *sums);

// Puts exp(logs - top) into the worker, as its weights.
void scale_weights(Worker *worker, const double *logs, double top, size_t count);
void sum_weights(const Worker *worker, size_t count, BlockWeights *sums);

// Puts the weights of a block, each over the greatest, into the worker.
void block_weights(const Cloud *cloud, Worker *worker, size_t block);

// Sums them, having multiplied them by the exponentials of `logs` unless that is NULL.
bool weigh_block(Cloud *cloud, Worker *worker, size_t block, double *logs);

// Joins the sums of the blocks, and finds their shares. False if all weights are zero.
bool total_weights(Cloud *cloud, Weighing *weighing);
bool fail_for_zero_weight(const Cloud *cloud, Worker *worker);

// resample.c
void resample(Cloud *cloud, Gang gang);
void inherit_columns(Cloud *cloud, Gang gang); // from the ancestors

// rejection.c: draws the stage's particles anew, and gives the effective size of a round of them.
bool propose_until_accepted(Cloud *cloud, Gang gang, double *size);

// summaries.c

// Takes the weights from the worker, and the outputs too unless they are in columns.
void sum_block(Cloud *cloud, const Worker *worker, size_t block);
bool summarise(Cloud *cloud, Gang gang);
