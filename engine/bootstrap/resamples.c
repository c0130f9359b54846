#include "engine/bootstrap/resamples.h"

#include "engine/bootstrap/population.h"

#include <math.h>
#include <stdlib.h>

// The inner jackknife's scratch has so many rows for each statistic.
enum { LEFT, ORIGIN, SUM, SQUARES, SCRATCH_ROWS };

typedef struct {
    const Resamples *resamples;
    const Kernels *kernels;
    Simulator outer;
    void *machine;
    double *scratch;
    size_t stride;
    void *inner[]; // by sample
} Resampler;

static size_t statistic_count(const Resamples *resamples) {
    return resamples->design->labels.count;
}

static bool is_steadied(const Resamples *resamples) {
    return resamples->influences || resamples->paired;
}

size_t steadied_output(const Resamples *resamples, size_t statistic) {
    const size_t before = is_steadied(resamples) ? 1U + resamples->studentized : 0;
    return before * statistic_count(resamples) + statistic;
}

size_t resample_cost(const Resamples *resamples) {
    const Samples *samples = resamples->design->samples;
    size_t passes = 1;
    for (size_t s = 0; resamples->inner && s < samples->count; s++)
        passes += resamples->omissions[s].count;
    return passes * pooled_rows(samples);
}

static void destroy(void *machine) {
    Resampler *self = machine;
    if (!self)
        return;
    self->outer.destroy(self->machine);
    for (size_t s = 0; s < self->resamples->design->samples->count; s++)
        self->outer.destroy(self->inner[s]);
    free(self->scratch);
    free(self);
}

static void *create(const Simulator *simulator) {
    const Resamples *resamples = simulator->model;
    const size_t samples = resamples->design->samples->count;
    Resampler *self = calloc(1, sizeof *self + samples * sizeof(void *));
    if (!self)
        return NULL;
    self->resamples = resamples;
    self->kernels = simulator->kernels;
    self->outer = simulator_of_evaluator(&resamples->evaluator, self->kernels);
    bool ok = (self->machine = self->outer.create(&self->outer)) != NULL;
    for (size_t s = 0; resamples->inner && s < samples; s++) {
        const Simulator inner = simulator_of_evaluator(&resamples->inner[s], self->kernels);
        ok &= (self->inner[s] = inner.create(&inner)) != NULL;
    }
    if (resamples->inner)
        ok &= (self->scratch = allocate_outputs(SCRATCH_ROWS * statistic_count(resamples),
                                                MAX_TILE_LANES, &self->stride)) != NULL;
    if (ok)
        return self;
    destroy(self);
    return NULL;
}

static double *output_of(const Batch *batch, size_t output) {
    return batch->outputs + output * batch->stride;
}

static double *scratch_of(const Resampler *self, size_t row, size_t statistic) {
    return self->scratch + (row * statistic_count(self->resamples) + statistic) * self->stride;
}

static size_t count_finite(const Resampler *self, const double *x, size_t count) {
    size_t finite = count && self->kernels->extent(x, count).finite ? count : 0;
    while (finite < count && isfinite(x[finite]))
        finite++;
    return finite;
}

// Ends the batch before the first resample in which this output is not finite.
static void demand_finite(const Resampler *self, Batch *batch, size_t output, const char *what,
                          Error *error) {
    const Resamples *resamples = self->resamples;
    const double *x = output_of(batch, output);
    const size_t finite = count_finite(self, x, batch->count);
    if (finite == batch->count)
        return;
    batch->count = finite;
    error_set(error, STATUS_FAILED, NOWHERE,
              "%s'%.200s' is %s in a resample, and leaving that one out would bias the rest. Have "
              "the model say what it is there; 'strata' keeps a group from coming up empty",
              what, resamples->design->labels.items[output % statistic_count(resamples)],
              isnan(x[finite]) ? "NaN" : "infinite");
}

static void check_statistics(const Resampler *self, Batch *batch, Error *error) {
    const BootstrapDesign *design = self->resamples->design;
    for (size_t g = 0; g < design->groups.count; g++) {
        const StatisticGroup *group = &design->groups.items[g];
        for (size_t k = group->first; k < group->first + shape_count(&group->shape); k++) {
            if (self->resamples->under_null && !group->tested)
                memset(output_of(batch, k), 0, batch->count * sizeof(double));
            demand_finite(self, batch, k, "", error);
        }
    }
}

// Sums deviations from the first run's values, which keeps their digits.
static void add_left(const Resampler *self, size_t count, bool first) {
    for (size_t k = 0; k < statistic_count(self->resamples); k++) {
        const double *left = scratch_of(self, LEFT, k);
        double *origin = scratch_of(self, ORIGIN, k);
        double *sum = scratch_of(self, SUM, k);
        double *squares = scratch_of(self, SQUARES, k);
        for (size_t i = 0; first && i < count; i++) {
            origin[i] = left[i];
            sum[i] = squares[i] = 0;
        }
        for (size_t i = 0; i < count; i++) {
            sum[i] += left[i] - origin[i];
            squares[i] += (left[i] - origin[i]) * (left[i] - origin[i]);
        }
    }
}

// Adds one sample's part of each variance to the pivots' outputs.
static void add_jackknife_variances(const Resampler *self, Batch *batch, size_t s, Error *error) {
    const Resamples *resamples = self->resamples;
    const Omissions *omissions = &resamples->omissions[s];
    for (size_t g = 0; g < omissions->count && batch->count; g++) {
        Batch inner = *batch;
        inner.outputs = self->scratch;
        inner.stride = self->stride;
        evaluator_finder(self->inner[s])->gap_start = omissions->starts[g];
        batch->count = self->outer.run(self->inner[s], &inner, error);
        add_left(self, batch->count, g == 0);
    }
    const double runs = (double)omissions->count;
    const double gap = (double)omissions->gap;
    const double factor = ((double)omissions->sample->rows - gap) / (gap * runs);
    for (size_t k = 0; k < statistic_count(resamples); k++) {
        double *variance = output_of(batch, pivot_output(resamples, k));
        const double *sum = scratch_of(self, SUM, k);
        const double *squares = scratch_of(self, SQUARES, k);
        for (size_t i = 0; i < batch->count; i++)
            variance[i] = (s ? variance[i] : 0) + factor * (squares[i] - sum[i] * sum[i] / runs);
    }
}

static void studentize(const Resampler *self, Batch *batch, Error *error) {
    const Resamples *resamples = self->resamples;
    for (size_t s = 0; resamples->inner && s < resamples->design->samples->count; s++)
        add_jackknife_variances(self, batch, s, error);
    for (size_t k = 0; k < statistic_count(resamples); k++) {
        demand_finite(self, batch, pivot_output(resamples, k), "the standard error of ", error);
        const double *x = output_of(batch, k);
        double *pivot = output_of(batch, pivot_output(resamples, k));
        for (size_t i = 0; i < batch->count; i++) {
            const double own_error = resamples->inner ? sqrt(fabs(pivot[i])) : fabs(pivot[i]);
            const double offset = x[i] - resamples->centres[k];
            const bool bounded = fabs(offset) < UNBOUNDED_PIVOT * own_error;
            pivot[i] = bounded       ? offset / own_error
                       : offset == 0 ? 0
                                     : copysign(UNBOUNDED_PIVOT, offset);
        }
    }
}

static void take_off_influences(const Resampler *self, const Batch *batch, size_t s) {
    const Resamples *resamples = self->resamples;
    const Samples *samples = resamples->design->samples;
    const size_t n = samples->items[s].rows;
    _Alignas(TILE_ALIGNMENT) double rows[MAX_TILE_LANES];
    _Alignas(TILE_ALIGNMENT) double part[MAX_TILE_LANES];
    for (size_t position = 1; position <= n; position++) {
        find_rows(evaluator_finder(self->machine),
                  &(RowQuery){s, (double)position, batch->first, batch->count}, rows);
        for (size_t k = 0; k < statistic_count(resamples); k++) {
            double *steadied = output_of(batch, steadied_output(resamples, k));
            self->kernels->look_up(part, resamples->influences[k * samples->count + s], n, rows,
                                   batch->count);
            self->kernels->operation[OP_SUBTRACT](steadied, (const double *[]){steadied, part}, 0,
                                                  batch->count);
        }
    }
}

static void steady(const Resampler *self, const Batch *batch) {
    const Resamples *resamples = self->resamples;
    for (size_t k = 0; k < statistic_count(resamples); k++)
        memcpy(output_of(batch, steadied_output(resamples, k)), output_of(batch, k),
               batch->count * sizeof(double));
    for (size_t s = 0; resamples->influences && s < resamples->design->samples->count; s++)
        take_off_influences(self, batch, s);
    for (size_t k = 0; resamples->paired && k < statistic_count(resamples); k++) {
        double *x = output_of(batch, steadied_output(resamples, k));
        for (size_t i = 1; i < batch->count; i += 2)
            x[i - 1] = x[i] = x[i - 1] / 2 + x[i] / 2;
    }
}

static size_t run(void *machine, const Batch *batch, Error *error) {
    const Resampler *self = machine;
    Batch sound = *batch;
    sound.count = self->outer.run(self->machine, batch, error);
    check_statistics(self, &sound, error);
    if (self->resamples->studentized)
        studentize(self, &sound, error);
    if (is_steadied(self->resamples) && sound.count)
        steady(self, &sound);
    return sound.count;
}

Simulator simulator_of_resamples(const Resamples *resamples, const Kernels *kernels) {
    const size_t kinds = 1U + resamples->studentized + is_steadied(resamples);
    const size_t wanted = kinds * statistic_count(resamples);
    const size_t written = resamples->evaluator.output_count;
    return (Simulator){.model = resamples,
                       .kernels = kernels,
                       .output_count = wanted > written ? wanted : written,
                       .create = create,
                       .run = run,
                       .destroy = destroy};
}
