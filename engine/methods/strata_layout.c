#include "engine/methods/strata.h"

#include <inttypes.h>
#include <stdlib.h>

// Equal strata may be many, and are summed far faster in runs.
enum { RUN_BITS = 6 };

static const char UNDER_PROPOSAL[] =
    " (if 'importance' gives the draw a tilt or another law, edges are judged under that proposal)";

static Frame *params_of(Study *study) {
    return scenario_params(study->tracer, study->job, 0);
}

Table strata_edges(Study *study) {
    const Given *given = &study->job->sampling.stratify.edges;
    const Table edges = known_numbers(study->tracer, given, params_of(study));
    for (size_t i = 1; i < edges.size; i++)
        if (!(edges.values[i - 1] < edges.values[i]))
            refuse(study->arena, given->place, "the edges must increase");
    return edges;
}

const double *ends_of_edges(Study *study, const Table *edges, const double *below) {
    double *ends = NEW(study->arena, double, edges->size + 2);
    memcpy(ends + 1, below, edges->size * sizeof *ends);
    ends[edges->size + 1] = 1;
    for (size_t i = 0; i <= edges->size; i++)
        if (!(ends[i + 1] - ends[i] > 1e-12))
            refuse(study->arena, study->job->sampling.stratify.edges.place,
                   "%s; list only the edges between strata, each of which holds the values up to "
                   "its edge",
                   isnan(ends[i + 1])
                       ? "edges need a law whose arguments are known before the run"
                       : arena_format(study->arena, "stratum %zu has next to no probability%s",
                                      i + 1, study->changes ? UNDER_PROPOSAL : ""));
    return ends;
}

const double *ends_of_probabilities(Study *study, const Table *probabilities) {
    const Place place = study->job->sampling.stratify.probabilities.place;
    double *ends = NEW(study->arena, double, probabilities->size + 1);
    for (size_t i = 0; i < probabilities->size; i++) {
        if (!(probabilities->values[i] > 1e-12))
            refuse(study->arena, place, "each stratum needs a probability above 1e-12");
        ends[i + 1] = ends[i] + probabilities->values[i];
    }
    const double total = ends[probabilities->size];
    if (!(fabs(total - 1) <= 1e-6))
        refuse(study->arena, place, "the probabilities add up to %.9g, not to 1", total);
    for (size_t i = 1; i <= probabilities->size; i++)
        ends[i] /= total;
    return ends;
}

static void cut_axis(Study *survey, Axis *axis) {
    const Strata *strata = survey->strata;
    const Stratify *stratify = strata->stratify;
    if (stratify->probabilities.place.source) {
        const Table given =
            known_numbers(survey->tracer, &stratify->probabilities, params_of(survey));
        axis->ends = ends_of_probabilities(survey, &given);
        axis->count = given.size;
    } else if (stratify->counts.count) {
        const bool each = stratify->counts.count > 1;
        axis->count = stratify->counts.items[each ? axis->name - strata->names.items : 0];
    } else if (!axis->ends) {
        refuse(survey->arena, stratify->edges.place,
               "'edges' are values of a law of one number; for a Brownian motion give "
               "'probabilities'");
    }
}

// A process counts by its last value alone, though its other draws may have come first.
static void choose_axes(Study *survey) {
    Strata *strata = survey->strata;
    size_t kept = 0;
    for (size_t i = 0; i < strata->axes.count; i++) {
        const Axis axis = strata->axes.items[i];
        if (axis.of_end || !axis.name || !strata->of_process[axis.name - strata->names.items])
            strata->axes.items[kept++] = axis;
    }
    strata->axes.count = kept;
    if (!kept)
        refuse(survey->arena, strata->stratify->place,
               "the draw runs only in a loop of random length, so it cannot be stratified; "
               "stratify what decides the length, or use `points: sobol`");
}

static size_t count_strata(Study *survey) {
    Strata *strata = survey->strata;
    size_t count = 1;
    for (size_t i = 0; i < strata->axes.count; i++) {
        Axis *axis = &strata->axes.items[i];
        cut_axis(survey, axis);
        axis->stride = count;
        if ((count *= axis->count) > MAX_STRATA)
            refuse(survey->arena, strata->stratify->place,
                   "a grid over these %zu draws has more than 65,536 strata; name fewer, as in "
                   "\"Y[1]\", or stratify 'along' a direction, or use `points: latin`\n%s.",
                   strata->axes.count, list_draws(survey->arena, &survey->seen));
    }
    return count;
}

static const double *shares_of(Arena *arena, const Strata *strata, size_t count) {
    double *shares = NEW(arena, double, count);
    for (size_t g = 0; g < count; g++) {
        shares[g] = 1;
        for (size_t i = 0; i < strata->axes.count; i++) {
            const Axis *axis = &strata->axes.items[i];
            const size_t k = g / axis->stride % axis->count;
            shares[g] *= axis->ends ? axis->ends[k + 1] - axis->ends[k] : 1 / (double)axis->count;
        }
    }
    return shares;
}

typedef struct {
    double time, stratum;
} Visit;

static int compare_visits(const void *left, const void *right) {
    const Visit *a = left;
    const Visit *b = right;
    return a->time != b->time ? (a->time > b->time) - (a->time < b->time)
                              : (a->stratum > b->stratum) - (a->stratum < b->stratum);
}

// The units go round a cycle that visits each stratum twice at its start, and then evenly in
// proportion to its effort; so any number of them is a fair allocation, and gives an error.
static Term deal_strata(Study *study, const double *effort, bool equal) {
    const size_t count = study->design.group_count;
    const double length = equal ? 0 : fmax(8192, 16 * (double)count);
    LIST(Visit) visits = {0};
    for (size_t g = 0; g < count; g++) {
        const size_t often = (size_t)fmax(2, floor(effort[g] * length + 0.5));
        for (size_t k = 0; k < often; k++)
            PUSH(study->arena, visits,
                 (Visit){k < 2 ? (double)k - 2 : ((double)k + 0.5) / (double)often, (double)g});
    }
    if (visits.count)
        qsort(visits.items, visits.count, sizeof(Visit), compare_visits);
    double *order = NEW(study->arena, double, visits.count);
    for (size_t i = 0; i < visits.count; i++)
        order[i] = visits.items[i].stratum;
    return cycle_of(study, order, visits.count, equal ? RUN_BITS : 0);
}

// Post-stratification: each unit falls where chance puts it.
static Term draw_stratum(Study *study) {
    const Design *design = &study->design;
    double *ends = NEW(study->arena, double, design->group_count);
    for (size_t g = 0; g < design->group_count; g++)
        ends[g] = design->shares[g] + (g ? ends[g - 1] : 0);
    const Table *table =
        arena_copy(study->arena, &(Table){design->group_count - 1, ends}, 1, sizeof(Table));
    return count_below(study->tracer->graph, table, study_unit_uniform(study, "stratum"));
}

static void check_size(const Study *study, bool post) {
    const Design *design = &study->design;
    double least = 1;
    for (size_t g = 0; g < design->group_count; g++)
        least = fmin(least, design->shares[g]);
    const double needed = post ? ceil(20 / least) : 2 * (double)design->group_count;
    if ((double)design->units < needed)
        refuse(study->arena, study->strata->stratify->place,
               "each stratum needs %s to tell its error: use at least %.0f replications, or fewer "
               "strata",
               post ? "about 20 units" : "two units", needed * (double)design->paths);
}

static void note_strata(Study *study) {
    const Strata *strata = study->strata;
    const char *note = arena_format(
        study->arena, "%zu strata%s.", study->design.group_count,
        strata->axes.count > 1
            ? arena_format(study->arena, ", in a grid over %zu draws", strata->axes.count)
        : strata->summed ? ", of the sum of the normals behind the process's steps"
                         : "");
    PUSH(study->arena, study->notes, note);
}

static void complete_survey(Study *survey) {
    Strata *strata = survey->strata;
    const Stratify *stratify = strata->stratify;
    for (size_t i = 0; i < strata->names.count; i++)
        demand_found(survey->arena, &strata->names.items[i], &survey->seen);
    if (stratify->variable.text)
        PUSH(survey->arena, strata->axes, (Axis){0});
    if (stratify->variable.text && stratify->edges.place.source)
        strata->edges = strata_edges(survey);
    if (strata->normal_count && strata_are_directed(strata))
        strata_read_direction(survey);
    choose_axes(survey);
    strata->surveying = false;
}

void strata_lay_out(Study *study, Study *survey) {
    complete_survey(survey);
    Strata *strata = study->strata = survey->strata;
    const Stratify *stratify = strata->stratify;
    Design *design = &study->design;
    design->groups = GROUPS_STRATA;
    design->group_count = count_strata(survey);
    design->shares = shares_of(study->arena, strata, design->group_count);
    const bool post = stratify->allocation == ALLOCATION_POST;
    check_size(study, post);
    study->group = post ? draw_stratum(study)
                        : deal_strata(study, stratify->effort ? stratify->effort : design->shares,
                                      stratify->counts.count && !stratify->effort);
    note_strata(study);
}

Term place_on_axis(Study *study, const Axis *axis, Term u) {
    Graph *graph = study->tracer->graph;
    const size_t count = study->design.group_count;
    double *starts = NEW(study->arena, double, 2 * count);
    double *widths = starts + count;
    for (size_t g = 0; g < count; g++) {
        const size_t k = g / axis->stride % axis->count;
        starts[g] = axis->ends ? axis->ends[k] : (double)k / (double)axis->count;
        widths[g] =
            (axis->ends ? axis->ends[k + 1] : (double)(k + 1) / (double)axis->count) - starts[g];
    }
    const Table *tables =
        arena_copy(study->arena, (Table[]){{count, starts}, {count, widths}}, 2, sizeof(Table));
    const Term index = term_add(graph, study->group, constant(1));
    const Term start = graph_look_up(graph, &tables[0], index);
    const Term placed = APPLY(graph, OP_FMA, graph_look_up(graph, &tables[1], index), u, start);
    return APPLY(graph, OP_MIN, placed, constant(1 - 0x1p-53));
}
