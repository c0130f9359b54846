#include "engine/fit/families/hidden/hidden.h"

#include "engine/base/hash.h"
#include "engine/fit/report.h"

#include <string.h>

enum { DEFAULT_STARTS = 10, MAX_STATE = 10000000, MOST_RECORDED = 10000000 };

// Ratios of densities stop here, far below rounding, and well above the slow subnormal numbers.
static const double LEAST_LOG_RATIO = -300;

void sample_add_column(Arena *arena, Sample *sample, size_t k, const Series *series) {
    const double *x = series->values;
    double sum = 0;
    for (size_t row = 0; row < series->rows; row++)
        sum += x[row] - x[0];
    const double centre = sample->centres[k] = x[0] + sum / (double)series->rows;
    double squares = 0;
    for (size_t row = 0; row < series->rows; row++)
        squares += (x[row] - centre) * (x[row] - centre);
    sample->variances[k] = squares / (double)series->rows;
    sample->columns[k] = memcpy(new_column(arena, series->rows), x, series->rows * sizeof *x);
}

static const Sample *load_sample(Arena *arena, const SeriesList *of, const ComponentLaw *law) {
    Sample *sample = NEW(arena, Sample, 1);
    *sample = (Sample){of->items->rows, of->count, NEW(arena, double *, of->count),
                       NEW(arena, double, of->count), .variances = NEW(arena, double, of->count)};
    for (size_t k = 0; k < of->count; k++)
        sample_add_column(arena, sample, k, &of->items[k]);
    law->load(arena, of, sample);
    return sample;
}

static size_t desk_size(const Hidden *hidden) {
    return padded(hidden->count * (hidden->width + 1)) + (hidden->statistics + 1) * TILE_ROWS;
}

// With one column all forms are the same, as sharing is with one component.
static bool is_new(const FamilyPlan *own, Hidden *hidden) {
    Structure *structure = &hidden->structure;
    structure->form = hidden->sample->dimension == 1 ? FORM_FULL : structure->form;
    structure->shared = structure->shared && hidden->count > 1;
    for (size_t i = 0; i < own->candidates.count; i++) {
        const Hidden *other = (const Hidden *)own->candidates.items[i];
        if (other->count == hidden->count && other->structure.form == structure->form &&
            other->structure.shared == structure->shared)
            return false;
    }
    return true;
}

static void add_candidate(Plan *plan, FamilyPlan *own, const HiddenKind *kind, Hidden sketch,
                          const Hidden *thin) {
    Arena *arena = &plan->arena;
    if (!is_new(own, &sketch))
        return;
    Hidden *hidden = arena_copy(arena, &sketch, 1, sizeof sketch);
    Family *family = &hidden->family;
    const char *structure = structure_name(hidden->structure);
    family->rules = kind->rules;
    family->tag = arena_format(arena, "%zu", hidden->count);
    family->name =
        arena_format(arena, "%zu %s%s", hidden->count, kind->noun, hidden->count == 1 ? "" : "s");
    if (own->request->structures.count > 1) {
        family->tag = arena_format(arena, "%s_%s", family->tag, structure);
        family->name = arena_format(arena, "%s and %s covariance", family->name, structure);
    }
    kind->add_probabilities(arena, hidden);
    hidden->at = family->size;
    hidden->law->add_pieces(arena, hidden);
    hidden->width = (family->size - hidden->at) / hidden->count;
    hidden->statistics = (family->sum_count - hidden->at) / hidden->count;
    if (family->size * own->starts > MAX_STATE)
        refuse(arena, plan->job->procedure_place,
               "the model with %s is too large: its numbers times the starts pass 10,000,000",
               family->name);
    family->scratch += desk_size(hidden);
    if (thin->sample) {
        Hidden *scout = arena_copy(arena, hidden, 1, sizeof *hidden);
        scout->sample = thin->sample;
        scout->begins = thin->begins;
        kind->finish(arena, scout, plan->job->procedure_place);
        family->scout = &scout->family;
    }
    kind->finish(arena, hidden, plan->job->procedure_place);
    PUSH(arena, own->candidates, family);
}

void plan_hidden(Plan *plan, FamilyPlan *own, const HiddenKind *kind, const bool *begins) {
    static const ComponentLaw *const LAWS[] = {[LAW_NORMAL] = &NORMAL_COMPONENTS,
                                               [LAW_POISSON] = &POISSON_COMPONENTS,
                                               [LAW_CATEGORICAL] = &CATEGORICAL_COMPONENTS};
    const FamilyRequest *request = own->request;
    Hidden sketch = {.law = LAWS[request->law], .begins = begins};
    sketch.sample = load_sample(&plan->arena, &request->of, sketch.law);
    const Hidden thin = hidden_thin(&plan->arena, sketch);
    own->starts = request->starts ? request->starts : DEFAULT_STARTS;
    const size_t counts = request->counts.count ? request->counts.count : kind->most_by_default;
    for (size_t i = 0; i < counts && i < sketch.sample->rows; i++) {
        sketch.count = request->counts.count ? request->counts.items[i] : i + 1;
        if (!request->structures.count)
            add_candidate(plan, own, kind, sketch, &thin);
        for (size_t k = 0; k < request->structures.count; k++) {
            sketch.structure = request->structures.items[k];
            add_candidate(plan, own, kind, sketch, &thin);
        }
    }
    const char *which =
        own->candidates.count == 1
            ? arena_format(&plan->arena, "with %s", own->candidates.items[0]->name)
            : arena_format(&plan->arena, "chosen by BIC among %zu", own->candidates.count);
    PUSH(&plan->arena, plan->outline,
         arena_format(&plan->arena, "Fits %s, %s, to %zu rows by EM from %zu start%s.", kind->title,
                      which, sketch.sample->rows, own->starts, own->starts == 1 ? "" : "s"));
}

bool desk_set(Desk *desk, Visit visit) {
    const Hidden *hidden = (const Hidden *)visit.family;
    const double *components = visit.point + hidden->at;
    double *tiles = visit.scratch + padded(hidden->count * (hidden->width + 1));
    *desk = (Desk){.hidden = hidden,
                   .components = components,
                   .prepared = hidden->law->prepare ? visit.scratch : components,
                   .prepared_width = hidden->law->prepare ? hidden->width + 1 : hidden->width,
                   .tiles = tiles,
                   .peak = tiles + hidden->statistics * TILE_ROWS,
                   .rest = visit.scratch + desk_size(hidden)};
    for (size_t k = 0; hidden->law->prepare && k < hidden->count; k++)
        if (!hidden->law->prepare(hidden, components + k * hidden->width,
                                  visit.scratch + k * desk->prepared_width))
            return false;
    return true;
}

double desk_densities(const Desk *desk, RowSpan tile, double *out, size_t stride) {
    const Hidden *hidden = desk->hidden;
    for (size_t k = 0; k < hidden->count; k++) {
        double *own = out + k * stride;
        hidden->law->log_density(hidden, desk->prepared + k * desk->prepared_width, tile,
                                 desk->tiles, own);
        LANES(tile, MAX, desk->peak, TILE(k ? desk->peak : own), TILE(own));
    }
    for (size_t k = 0; k < hidden->count; k++) {
        double *own = out + k * stride;
        LANES(tile, SUBTRACT, own, TILE(own), TILE(desk->peak));
        LANES(tile, MAX, own, TILE(own), NUMBER(LEAST_LOG_RATIO));
        LANES(tile, EXP, own, TILE(own));
    }
    return tile_sum(tile, desk->peak);
}

void desk_statistics(const Desk *desk, size_t k, RowSpan tile) {
    const Hidden *hidden = desk->hidden;
    hidden->law->statistics(hidden, desk->components + k * hidden->width, tile, desk->tiles);
}

void desk_add(const Desk *desk, RowSpan tile, const double *weights, size_t stride, double *sums) {
    const Hidden *hidden = desk->hidden;
    sums += hidden->at;
    for (size_t k = 0; k < hidden->count; k++) {
        desk_statistics(desk, k, tile);
        for (size_t m = 0; m < hidden->statistics; m++)
            *sums++ += tile_dot(tile, weights + k * stride, desk->tiles + m * TILE_ROWS);
    }
}

const double *dice_roll(Dice *dice, size_t count) {
    double *uniforms = new_column(dice->arena, count);
    dice->stream.address = hash_mix(dice->stream.address + 1);
    for (size_t first = 0; first < count; first += TILE_ROWS)
        dice->kernels->uniform_run(uniforms + first, dice->stream, first,
                                   count - first < TILE_ROWS ? count - first : TILE_ROWS);
    return uniforms;
}

Dice hidden_start(const Hidden *hidden, size_t number, Proceeding *proceeding, double *point) {
    const Stream stream = {number ? proceeding->plan->job->seed : 0,
                           hash_pair(hidden->count, number)};
    Dice dice = {proceeding->options->kernels, &proceeding->arena, stream, number};
    for (size_t i = 0; i < hidden->at; i++)
        point[i] = 1 / (double)hidden->count;
    hidden->law->start(hidden, &dice, point + hidden->at);
    return dice;
}

const size_t *hidden_arrange(const Hidden *hidden, Arena *arena, double *point) {
    const size_t width = hidden->width;
    const double *old = arena_copy(arena, point + hidden->at, hidden->count * width, sizeof *old);
    size_t *order = NEW(arena, size_t, hidden->count);
    for (size_t k = 0; k < hidden->count; k++) {
        const double location = hidden->law->location(hidden, old + k * width);
        size_t i = k;
        for (; i > 0 && hidden->law->location(hidden, old + order[i - 1] * width) > location; i--)
            order[i] = order[i - 1];
        order[i] = k;
    }
    for (size_t k = 0; k < hidden->count; k++)
        memcpy(point + hidden->at + k * width, old + order[k] * width, width * sizeof *old);
    return order;
}

double *hidden_report(const Hidden *hidden, Fit fit, const char *count_name) {
    const FamilyPlan *own = fit.proceeding->plan->detail;
    hidden->law->report(hidden, fit);
    if (own->candidates.count > 1)
        fit_report_number(fit.proceeding, count_name, (double)hidden->count, NAN);
    const Shape shape = {2, {hidden->sample->rows, hidden->count}};
    return shape_count(&shape) <= MOST_RECORDED
               ? result_add_record(fit.proceeding->result, "membership", shape)
               : NULL;
}
