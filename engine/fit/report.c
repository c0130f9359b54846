#include "engine/fit/report.h"

#include "engine/files/fitted_params.h"
#include "kernels/scalar_math.h"

Estimate *fit_report(Proceeding *proceeding, const char *name, Shape shape, const double *values,
                     const double *stderrs) {
    Estimate *estimate = result_add_estimate(proceeding->result, name, shape);
    const double z = -scalar_inverse_normal((1 - proceeding->plan->job->confidence) / 2);
    for (size_t i = 0; i < shape_count(&shape); i++) {
        const double error = stderrs && isfinite(stderrs[i]) ? stderrs[i] : NAN;
        estimate->fields[FIELD_VALUE][i] = values[i];
        estimate->fields[FIELD_STDERR][i] = error;
        estimate->fields[FIELD_LOW][i] = isnan(error) ? NAN : values[i] - z * error;
        estimate->fields[FIELD_HIGH][i] = isnan(error) ? NAN : values[i] + z * error;
    }
    return estimate;
}

void fit_report_number(Proceeding *proceeding, const char *name, double value, double error) {
    fit_report(proceeding, name, (Shape){0}, &value, &error);
}

void fit_keep_parameter(Proceeding *proceeding, const char *name, Shape shape,
                        const double *values) {
    const char *record = arena_format(&proceeding->arena, PARAM_RECORD_PREFIX "%s", name);
    memcpy(result_add_record(proceeding->result, record, shape), values,
           shape_count(&shape) * sizeof *values);
}

static void keep_parameters(Proceeding *proceeding, const FitRequest *request,
                            const double *point) {
    const Job *job = request->job;
    for (size_t p = 0; p < job->params.count; p++) {
        const Parameter *parameter = &job->params.items[p];
        const double *values = parameter->values;
        for (size_t k = 0; k < request->over.count; k++)
            if (request->over.items[k].parameter == p)
                values = point + request->over.items[k].first;
        fit_keep_parameter(proceeding, parameter->name, parameter->shape, values);
    }
}

void fit_report_point(Proceeding *proceeding, const FitRequest *request, const double *point,
                      const double *stderrs) {
    keep_parameters(proceeding, request, point);
    for (size_t k = 0; k < request->over.count; k++) {
        const size_t first = request->over.items[k].first;
        const Parameter *parameter = &request->job->params.items[request->over.items[k].parameter];
        const Estimate *estimate = fit_report(proceeding, parameter->name, parameter->shape,
                                              point + first, stderrs ? stderrs + first : NULL);
        for (size_t i = 0; i < shape_count(&parameter->shape); i++) {
            if (estimate->fields[FIELD_LOW][i] < request->low.items[first + i])
                estimate->fields[FIELD_LOW][i] = request->low.items[first + i];
            if (estimate->fields[FIELD_HIGH][i] > request->high.items[first + i])
                estimate->fields[FIELD_HIGH][i] = request->high.items[first + i];
        }
    }
}

void fit_report_unconverged(Proceeding *proceeding, const char *reason) {
    Result *result = proceeding->result;
    result->status = RESULT_UNCONVERGED;
    for (size_t k = 0; k < result->estimates.count; k++) {
        const Estimate *estimate = &result->estimates.items[k];
        for (Field field = FIELD_STDERR; field <= FIELD_HIGH; field++)
            for (size_t i = 0; i < shape_count(&estimate->shape); i++)
                estimate->fields[field][i] = NAN;
    }
    result_warn(result, "the fit did not converge: %s", reason);
    const char **warnings = result->warnings.items;
    const char *last = warnings[result->warnings.count - 1];
    memmove(warnings + 1, warnings, (result->warnings.count - 1) * sizeof *warnings);
    warnings[0] = last;
}
