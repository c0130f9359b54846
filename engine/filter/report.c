#include "engine/filter/report.h"

#include "kernels/scalar_math.h"
#include "kernels/special/special.h"

typedef struct {
    const Findings *findings;
    double t; // Student's, for the job's confidence
    double lost_step;
} Reporter;

static double number_of_filter(const Findings *findings, size_t filter, size_t offset) {
    return findings->records[filter * findings->script->record_size + offset];
}

Spread spread_at(const Findings *findings, size_t offset) {
    const size_t filters = findings->script->request->filters;
    const double first = number_of_filter(findings, 0, offset);
    double sum = 0;
    for (size_t k = 0; k < filters; k++)
        sum += number_of_filter(findings, k, offset) - first;
    const double mean = first + sum / (double)filters;
    double squares = 0;
    for (size_t k = 0; k < filters; k++) {
        const double deviation = number_of_filter(findings, k, offset) - mean;
        squares += deviation * deviation;
    }
    return (Spread){mean, filters > 1 ? squares / (double)(filters - 1) : NAN};
}

static void set_number(const Reporter *r, Estimate *estimate, size_t at, double value,
                       double error) {
    const double numbers[] = {[FIELD_VALUE] = value,
                              [FIELD_STDERR] = error,
                              [FIELD_LOW] = value - r->t * error,
                              [FIELD_HIGH] = value + r->t * error};
    for (Field field = 0; field < COUNT_OF(numbers); field++)
        estimate->fields[field][at] = isfinite(numbers[field]) ? numbers[field] : NAN;
}

// The model's end counts as its last step.
static double error_at(const Reporter *r, size_t step, double variance) {
    return (double)step < r->lost_step ? sqrt(variance) : NAN;
}

// Where the numbers of an estimate lie in a record: in so many groups of equal length.
typedef struct {
    size_t first, groups, stride;
    bool by_step; // a group is a step
} Grouping;

static Estimate *add_means(const Reporter *r, const char *wrapper, const Subject *subject,
                           Shape shape, Grouping where) {
    Result *result = r->findings->result;
    const double filters = (double)r->findings->script->request->filters;
    const char *name = subject->text->text;
    Estimate *estimate = result_add_estimate(
        result, wrapper ? arena_format(&result->arena, "%s(%s)", wrapper, name) : name, shape);
    const size_t length = where.groups ? shape_count(&shape) / where.groups : 0;
    for (size_t group = 0; group < where.groups; group++) {
        const size_t step = where.by_step ? group + 1 : r->findings->script->steps;
        for (size_t i = 0; i < length; i++) {
            const Spread spread = spread_at(r->findings, where.first + group * where.stride + i);
            set_number(r, estimate, group * length + i, spread.mean,
                       error_at(r, step, spread.variance / filters));
        }
    }
    return estimate;
}

static Shape with_levels(const Script *script, const Subject *subject, Shape shape) {
    if (subject->for_quantiles)
        shape.sizes[shape.rank++] = script->job->quantiles.levels.count;
    return shape;
}

static void add_last(const Reporter *r, const Subject *subject) {
    const Script *script = r->findings->script;
    const Shape shape = with_levels(script, subject, subject->shape);
    Grouping where = {subject->offset, shape_count(&subject->shape),
                      numbers_per_element(script, subject, true), false};
    add_means(r, subject->for_quantiles ? "quantile" : NULL, subject, shape, where);
    where.first += where.stride / 2;
    if (subject->for_quantiles)
        add_means(r, "shortfall", subject, shape, where);
}

static void add_steps(const Reporter *r, const Subject *subject) {
    const Script *script = r->findings->script;
    const Shape one = with_levels(script, subject, subject->step_shape);
    Shape shape = {one.rank + 1, {script->steps}};
    memcpy(shape.sizes + 1, one.sizes, one.rank * sizeof *one.sizes);
    const Grouping where = {script->first_row + subject->step_offset, script->steps,
                            script->row_size, true};
    Estimate *estimate = add_means(r, subject->for_quantiles ? "filtered_quantile" : "filtered",
                                   subject, shape, where);
    double *sizes = result_add_field(r->findings->result, estimate, FIELD_ESS);
    for (size_t step = 0, at = 0; step < script->steps; step++) {
        const double size =
            spread_at(r->findings, script->first_row + step * script->row_size).mean;
        for (size_t i = 0; i < shape_count(&one); i++)
            sizes[at++] = size;
    }
}

// The likelihoods are unbiased, so it is they that are averaged. Their logarithms are nearly
// normal, which gives the error: the likelihoods' own spread would hide the large ones that were
// not seen. Where those matter, the mean falls short of the lognormal law's, and the error takes in
// the gap.
static void add_log_likelihood(const Reporter *r) {
    const Findings *findings = r->findings;
    const size_t filters = findings->script->request->filters;
    const double n = (double)filters;
    double top = -INFINITY;
    for (size_t k = 0; k < filters; k++)
        top = fmax(top, number_of_filter(findings, k, RECORD_LOG_LIKELIHOOD));
    double sum = 0;
    for (size_t k = 0; k < filters; k++)
        sum += scalar_exp(number_of_filter(findings, k, RECORD_LOG_LIKELIHOOD) - top);
    const double value = top + scalar_log(sum / n);
    const Spread logs = spread_at(findings, RECORD_LOG_LIKELIHOOD);
    const double gap = logs.mean + logs.variance / 2 - value;
    const double variance =
        logs.variance / n + logs.variance * logs.variance / (2 * (n - 1)) + gap * gap;
    set_number(r, result_add_estimate(findings->result, "log_likelihood", (Shape){0}), 0, value,
               error_at(r, findings->script->steps, variance));
    double *each = result_add_record(findings->result, "log_likelihoods", (Shape){1, {filters}});
    for (size_t k = 0; k < filters; k++)
        each[k] = number_of_filter(findings, k, RECORD_LOG_LIKELIHOOD);
}

// The long arrays come first, so that the table ends with what most readers want.
void report_estimates(const Findings *findings) {
    const Script *script = findings->script;
    const Story *story = script->story;
    const Reporter reporter = {findings,
                               -special_student_t_quantile((double)script->request->filters - 1,
                                                           (1 - script->job->confidence) / 2),
                               lost_step(findings)};
    findings->result->replications = script->request->particles * script->request->filters;
    for (size_t k = 0; k < story->subjects.count; k++)
        if (story->subjects.items[k].followed)
            add_steps(&reporter, &story->subjects.items[k]);
    for (size_t k = 0; k < story->subjects.count; k++)
        add_last(&reporter, &story->subjects.items[k]);
    add_log_likelihood(&reporter);
}
