// The weighted means and quantiles of one filter, at the end of a step or of the model.
#include "engine/filter/selection.h"
#include "engine/filter/stages.h"

// Sums about the first number, so that equal numbers have exactly their own mean.
static double weighted_mean(const Worker *worker, const double *x, size_t count, double total) {
    const double sum = worker->kernels->sum_products((Deviations){worker->weights, 1, 0},
                                                     (Deviations){x, 1, x[0]}, count);
    if (isfinite(sum))
        return x[0] + sum / total;
    double mean = 0; // a particle without weight may hold anything
    for (size_t i = 0; i < count; i++)
        mean += worker->weights[i] > 0 ? worker->weights[i] / total * x[i] : 0;
    return mean;
}

static Norms norms_about(const Worker *worker, const double *x, size_t count, double mean) {
    Norms norms = {0};
    for (size_t i = 0; i < count; i++)
        if (worker->weights[i] > 0)
            norms_add(&norms, worker->weights[i] * (x[i] - mean));
    return norms;
}

void sum_block(Cloud *cloud, const Worker *worker, size_t block) {
    const Stage *stage = walk_stage(&cloud->walk);
    const size_t count = block_size(cloud, block);
    double *mean = cloud->block_means + block * stage->value_count;
    for (size_t k = 0; k < stage->subjects.count; k++) {
        const SubjectOutputs *outputs = &stage->subjects.items[k];
        const size_t end = outputs->first_output + outputs->count;
        for (size_t at = outputs->first_output; at < end; at++, mean++) {
            const double *x = at < stage->writes.count
                                  ? cloud->columns[stage->writes.items[at]] + block * BLOCK
                                  : worker->outputs + at * ROW;
            *mean = weighted_mean(worker, x, count, cloud->blocks[block].sum);
            if (stage->ends_model)
                cloud->block_norms[mean - cloud->block_means] =
                    norms_about(worker, x, count, *mean);
        }
    }
}

static double join_means(const Cloud *cloud, const double *means, size_t stride) {
    size_t first = 0;
    while (cloud->shares[first] == 0)
        first++;
    const double centre = means[first * stride];
    double sum = 0;
    for (size_t b = first; b < cloud->block_count; b++)
        sum += cloud->shares[b] > 0 ? cloud->shares[b] * (means[b * stride] - centre) : 0;
    return centre + sum;
}

static void keep_norms(const Cloud *cloud, const double *number, Norms norms) {
    const size_t offset = norms_offset(cloud->script, (size_t)(number - cloud->record));
    memcpy(cloud->record + offset, &norms, sizeof norms);
}

static Norms join_norms(const Cloud *cloud, const Norms *of_blocks, size_t stride) {
    Norms norms = {0};
    for (size_t b = 0; b < cloud->block_count; b++) {
        Norms part = of_blocks[b * stride];
        part.greatest *= cloud->shares[b] > 0 ? cloud->shares[b] / cloud->blocks[b].sum : 0;
        norms_join(&norms, part);
    }
    return norms;
}

// Puts each particle's part of the whole weight into the spare column.
static bool normalise_block(void *context, Worker *worker, size_t block) {
    const Cloud *cloud = context;
    const double share = cloud->shares[block];
    const double scale = share > 0 ? share / cloud->blocks[block].sum : 0;
    block_weights(cloud, worker, block);
    worker->kernels->operation[OP_MULTIPLY](cloud->spare + block * BLOCK,
                                            (const double *[]){worker->weights, &scale}, 2,
                                            block_size(cloud, block));
    return true;
}

// The shortfalls follow the quantiles, if they are wanted.
static void find_quantiles(const Cloud *cloud, const double *column, double *out, bool shortfalls) {
    const QuantileRequest *request = &cloud->script->job->quantiles;
    Weighted *items = (Weighted *)cloud->scratch;
    size_t count = 0;
    for (size_t i = 0; i < cloud->particles; i++) {
        items[count] = (Weighted){column[i], cloud->spare[i]};
        count += cloud->spare[i] > 0;
    }
    for (size_t k = 0; k < request->levels.count; k++) {
        const double level = request->levels.items[k];
        const double quantile = out[k] = weighted_quantile(items, count, level, items + count);
        if (!shortfalls)
            continue;
        double excess = 0;
        Norms norms = {0};
        for (size_t i = 0; i < count; i++) {
            const double term = items[i].weight * fmax(items[i].value - quantile, 0);
            excess += term;
            norms_add(&norms, term);
        }
        out[request->levels.count + k] = quantile + excess / (1 - level);
        keep_norms(cloud, out + request->levels.count + k, norms);
    }
}

static bool summarise_subject(Cloud *cloud, Worker *worker, const SubjectOutputs *outputs,
                              const double *means, double *out) {
    const Stage *stage = walk_stage(&cloud->walk);
    const Subject *subject = outputs->subject;
    const size_t width = numbers_per_element(cloud->script, subject, stage->ends_model);
    for (size_t i = 0; i < outputs->count; i++, out += width) {
        *out = join_means(cloud, means + i, stage->value_count);
        if (!isfinite(*out) && stage->ends_model)
            return error_set(&worker->error, STATUS_FAILED, snippet_place(subject->text, 0),
                             "'%s' is NaN or infinite in a particle of filter %zu",
                             subject->text->text, cloud->number + 1);
        if (!subject->for_quantiles && stage->ends_model)
            keep_norms(cloud, out,
                       join_norms(cloud, cloud->block_norms + (means + i - cloud->block_means),
                                  stage->value_count));
        if (subject->for_quantiles && isfinite(*out))
            find_quantiles(cloud, cloud->columns[stage->writes.items[outputs->first_output + i]],
                           out, stage->ends_model);
    }
    return true;
}

static double effective_founders(const Cloud *cloud) {
    const double *founders = cloud->columns[cloud->script->column_count - 1];
    double *estates =
        memset(cloud->log_weights, 0, cloud->particles * sizeof *estates); // now spent
    for (size_t i = 0; i < cloud->particles; i++)
        estates[(size_t)founders[i]] += cloud->spare[i];
    double squares = 0;
    for (size_t i = 0; i < cloud->particles; i++)
        squares += estates[i] * estates[i];
    return 1 / squares;
}

bool summarise(Cloud *cloud, Gang gang) {
    const Script *script = cloud->script;
    const Stage *stage = walk_stage(&cloud->walk);
    double *record = cloud->record;
    double *row = record + script->first_row + cloud->walk.at.steps * script->row_size;
    const bool counts_founders = stage->ends_model && script->keeps_founders;
    if (counts_founders || (script->job->quantiles.of.count && stage->subjects.count))
        gang_run(gang, cloud->block_count, normalise_block, cloud);
    const double *means = cloud->block_means;
    for (size_t k = 0; k < stage->subjects.count; k++) {
        const SubjectOutputs *outputs = &stage->subjects.items[k];
        double *out = stage->ends_model ? record + outputs->subject->offset
                                        : row + outputs->subject->step_offset;
        if (!summarise_subject(cloud, gang.workers, outputs, means, out))
            return false;
        means += outputs->count;
    }
    if (!stage->ends_model && script->row_size)
        *row = cloud->weighing.size;
    record[RECORD_LOG_LIKELIHOOD] = cloud->weighing.banked + cloud->weighing.log_mean;
    record[RECORD_LAST_SIZE] = cloud->weighing.size;
    record[RECORD_FOUNDERS] = counts_founders ? effective_founders(cloud) : NAN;
    return true;
}
