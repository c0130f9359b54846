#include "engine/methods/tails.h"

#include "engine/methods/planner.h"

enum { MAX_QUANTILES = 10000, MAX_TAIL_SUMS = 300000 };

static void refuse_unsound(const Planner *planner, Place place) {
    const Job *job = planner->plan->job;
    const Sampling *sampling = &job->sampling;
    const bool alone = !job->estimate.count && !job->derive.count;
    if (alone && (sampling->stratify.allocation == ALLOCATION_OPTIMAL ||
                  (sampling->split.place.source && !sampling->split.copies)))
        refuse(planner->arena, place,
               "`allocation: optimal` and `copies: auto` are tuned to estimates, not to quantiles; "
               "add one of the tail, as in `estimate: [\"loss > 100\"]`");
    if (alone && (job->stop.abs_error > 0 || job->stop.rel_error > 0))
        refuse(planner->arena, place,
               "the error rules of 'stop' are tested on estimates, not on quantiles, which are "
               "found once the run has ended; add an 'estimate', or give 'replications' instead");
    for (size_t k = 0; k < job->importance.proposals.count; k++)
        for (size_t i = 0; i < job->importance.proposals.items[k].changes.count; i++)
            if (job->importance.proposals.items[k].changes.items[i].zero_outside)
                refuse(planner->arena, place,
                       "a quantile depends on the whole law, and a proposal with 'zero_outside' "
                       "leaves part of it out; use one that covers it all");
}

static void check_size(const Planner *planner, const Series *series) {
    const Plan *plan = planner->plan;
    const size_t count = (plan->tails->samples.count + planner->shown * series->count) *
                         plan->job->quantiles.levels.count;
    const size_t parts = plan->design.group_count > plan->design.paths ? plan->design.group_count
                                                                       : plan->design.paths;
    if (count > MAX_QUANTILES || count * parts > MAX_TAIL_SUMS)
        refuse(planner->arena, series->place,
               "too many quantiles: the limit is 10,000 over all levels, elements and scenarios, "
               "and 300,000 times the strata, randomizations or copies");
    if (series->shape.rank == MAX_RANK)
        refuse(planner->arena, series->place, "'%s' has too many indices for the levels to add one",
               series->name);
}

static void add_to_report(const Planner *planner, const char *kind, const Series *series) {
    Planner reporter = *planner;
    Plan *report = reporter.plan = &planner->plan->tails->report;
    Shape shape = series->shape;
    shape.sizes[shape.rank++] = report->job->quantiles.levels.count;
    add_quantity(&reporter, arena_format(planner->arena, "%s(%s)", kind, series->name), &shape,
                 series->place);
    const Quantity *quantity = &report->quantities.items[report->quantities.count - 1];
    for (size_t i = 0; i < shape_count(&quantity->shape); i++)
        PUSH(planner->arena, report->targets,
             (Target){.label = element_label(planner->arena, quantity->name, &quantity->shape, i)});
}

static Term path_value(const Planner *planner, Cell cell, size_t path) {
    return series_terms(planner, cell.series, cell.scenario, path)[cell.element];
}

static void add_tail_means(Planner *planner, Cell cell, const Sample *sample, bool upper,
                           double threshold) {
    Graph *graph = planner->study->tracer->graph;
    Blend blends[TAIL_MEANS] = {0};
    for (size_t k = 0; k < TAIL_MEANS; k++)
        blend_cell(planner, &blends[k], cell, 1);
    const Term q = constant(threshold);
    for (size_t p = 0; p < planner->plan->design.paths; p++) {
        const Term x = path_value(planner, cell, p);
        const Term less = upper ? q : x;
        const Term more = upper ? x : q;
        blends[TAIL_BEYOND].items[p].value = APPLY(graph, OP_LESS, less, more);
        blends[TAIL_REACHED].items[p].value = APPLY(graph, OP_LESS_EQUAL, less, more);
        blends[TAIL_EXCESS].items[p].value =
            APPLY(graph, OP_MAX, term_subtract(graph, x, q), constant(0));
    }
    for (size_t k = 0; k < TAIL_MEANS; k++) {
        const size_t columns[] = {add_column(planner, blends[k], sample->label), sample->weights};
        const Target target = {
            .label = sample->label,
            .columns = arena_copy(planner->arena, columns, COUNT_OF(columns), sizeof *columns),
            .column_count = sample->weights == NO_COLUMN ? 1 : 2,
            .residual = NO_COLUMN,
            .weights = sample->weights};
        PUSH(planner->arena, planner->plan->targets, target);
    }
}

static void add_sample(Planner *planner, Cell cell) {
    const Plan *plan = planner->plan;
    const QuantileRequest *request = &plan->job->quantiles;
    const Sample sample = {.label = cell_label(planner, cell),
                           .constant = term_value(path_value(planner, cell, 0)),
                           .weights =
                               plan->design.normalised
                                   ? column_of(planner, (Cell){planner->weights, cell.scenario, 0})
                                   : NO_COLUMN};
    const size_t first = plan->tails->samples.count * request->levels.count;
    PUSH(planner->arena, plan->tails->samples, sample);
    for (size_t l = 0; request->thresholds && l < request->levels.count; l++)
        add_tail_means(planner, cell, &sample, is_upper_level(request->levels.items[l]),
                       request->thresholds[first + l]);
    // A timed run must feel the cost of what the later passes will compute.
    if (plan->job->stop.seconds > 0 && !request->searching)
        column_of(planner, cell);
}

void plan_tails(Planner *planner) {
    Plan *plan = planner->plan;
    const Job *job = plan->job;
    refuse_unsound(planner, snippet_place(job->quantiles.of.items, 0));
    plan->tails = NEW(planner->arena, Tails, 1);
    plan->tails->report.job = job;
    for (size_t v = 0; v < job->quantiles.of.count; v++) {
        Series *series = series_of(planner, &job->quantiles.of.items[v]);
        check_size(planner, series);
        add_to_report(planner, "quantile", series);
        add_to_report(planner, "shortfall", series);
        for (size_t i = 0; i < planner->shown * series->count; i++)
            add_sample(planner, (Cell){series, i / series->count, i % series->count});
    }
    if (job->controls.count)
        PUSH(planner->arena, plan->notes, "Quantiles and shortfalls make no use of the controls.");
}

void emit_tail_paths(Planner *planner) {
    const Plan *plan = planner->plan;
    Graph *graph = planner->study->tracer->graph;
    const size_t paths = plan->design.paths;
    const size_t first_log = graph->output_count;
    for (size_t i = 0; plan->design.weighted && i < planner->shown * paths; i++)
        graph_output(graph, planner->scenarios.items[i / paths][i % paths].log_weight);
    Sample *sample = plan->tails->samples.items;
    for (size_t v = 0; v < plan->job->quantiles.of.count; v++) {
        Series *series = series_of(planner, &plan->job->quantiles.of.items[v]);
        for (size_t i = 0; i < planner->shown * series->count; i++, sample++) {
            const Cell cell = {series, i / series->count, i % series->count};
            sample->logs = first_log + cell.scenario * paths;
            sample->values = graph->output_count;
            for (size_t p = 0; p < paths; p++)
                graph_output(graph, path_value(planner, cell, p));
        }
    }
}
