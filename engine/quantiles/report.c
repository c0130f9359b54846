#include "engine/quantiles/report.h"

#include "engine/statistics/warnings.h"

#include <math.h>

static Answer answer_at(const Plan *plan, const Search *search, size_t target, bool shortfall) {
    const double constant = plan->tails->samples.items[target / search->goal.level_count].constant;
    if (!isnan(constant))
        return (Answer){constant, 0, {constant, constant}, DOUBT_NONE};
    const Answers answers = search_answers(search, target);
    return shortfall ? answers.shortfall : answers.quantile;
}

static Doubt doubt_under(const StopRules *rules, const Answer *answer) {
    const double allowed = fmax(rules->abs_error, rules->rel_error * fabs(answer->value));
    const double half_width = (answer->interval.high - answer->interval.low) / 2;
    const bool unmet = (rules->abs_error > 0 || rules->rel_error > 0) && half_width > allowed;
    return answer->doubt == DOUBT_NONE && unmet ? DOUBT_ABOVE_STOP : answer->doubt;
}

static void set_fields(Estimate *estimate, size_t i, const Answer *answer) {
    const double numbers[] = {[FIELD_VALUE] = answer->value,
                              [FIELD_STDERR] = answer->standard_error,
                              [FIELD_LOW] = answer->interval.low,
                              [FIELD_HIGH] = answer->interval.high};
    for (Field field = 0; field < COUNT_OF(numbers); field++)
        estimate->fields[field][i] = isfinite(numbers[field]) ? numbers[field] : NAN;
}

// Quantiles are known only at the last milestone.
static void extend_history(Result *result, size_t known, const Finding *findings, size_t count) {
    for (size_t row = 0; row < result->history.count; row++) {
        Milestone *old = &result->history.items[row];
        const Milestone new = {old->replications, NEW(&result->arena, double, known + count),
                               NEW(&result->arena, double, known + count)};
        const bool last = row + 1 == result->history.count;
        for (size_t i = 0; i < known + count; i++) {
            new.values[i] = i < known ? old->values[i] : last ? findings[i - known].value : NAN;
            new.stderrs[i] = i < known ? old->stderrs[i]
                             : last    ? findings[i - known].standard_error
                                       : NAN;
        }
        *old = new;
    }
}

void report_quantiles(Result *result, const Plan *plan, const Search *search) {
    Arena *arena = &result->arena;
    const Plan *report = &plan->tails->report;
    Finding *findings = NEW(arena, Finding, report->targets.count);
    for (size_t q = 0; q < report->quantities.count; q++) {
        const Quantity *quantity = &report->quantities.items[q];
        const bool shortfall = q % 2;
        const size_t first = report->quantities.items[q - shortfall].first_target / 2;
        const size_t count = shape_count(&quantity->shape);
        Estimate estimate = {.name = arena_format(arena, "%s", quantity->name),
                             .shape = quantity->shape};
        for (Field field = FIELD_VALUE; field <= FIELD_HIGH; field++)
            estimate.fields[field] = NEW(arena, double, count);
        for (size_t i = 0; i < count; i++) {
            const Answer answer = answer_at(plan, search, first + i, shortfall);
            set_fields(&estimate, i, &answer);
            findings[quantity->first_target + i] =
                (Finding){.value = answer.value,
                          .standard_error = answer.standard_error,
                          .doubt = doubt_under(&plan->job->stop, &answer)};
        }
        PUSH(arena, result->estimates, estimate);
    }
    extend_history(result, plan->targets.count, findings, report->targets.count);
    warn_of_doubts(result, report, findings);
}
