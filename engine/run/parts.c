#include "engine/run/parts.h"

#include "engine/run/saved_sums.h"
#include "engine/run/stop.h"

#include <math.h>

bool parts_allowed(const Job *job, Error *error) {
    if (job->procedure)
        return error_set(error, STATUS_REFUSED, NOWHERE,
                         "--part cannot be used with '%s', which needs results of the whole run on "
                         "the way; use several ranks and --resume instead",
                         procedure_key(job->procedure));
    if (stop_has_error_rule(&job->stop) || job->stop.seconds > 0)
        return error_set(error, STATUS_REFUSED, NOWHERE,
                         "--part cannot be used with 'stop', whose rules look at the whole run; "
                         "give a number of replications instead");
    if (job->quantiles.levels.count)
        return error_set(
            error, STATUS_REFUSED, NOWHERE,
            "--part cannot be used with 'quantiles', each of whose passes needs the last "
            "one's sums over the whole run; use several ranks and --resume instead");
    return true;
}

// Where part `number` ends and the next one begins.
static uint64_t boundary(uint64_t units, uint64_t number, uint64_t count) {
    const uint64_t blocks = (units + BLOCK_SIZE - 1) / BLOCK_SIZE;
    const uint64_t block = blocks / count * number + (blocks % count * number + count - 1) / count;
    return block < blocks ? block * BLOCK_SIZE : units;
}

void part_narrow(Part part, Pass *pass, Forest *sums) {
    pass->first = boundary(pass->end, part.number - 1, part.count);
    pass->end = boundary(pass->end, part.number, part.count);
    sums->marks = pass->marks; // the merge needs the sums at each, for its history
}

// Whether each stratum still has its share of the units, to within 1%, and enough for an error.
static bool strata_are_balanced(const Monitor *monitor) {
    const Design *design = &monitor->plan->design;
    const Stratify *stratify = &monitor->plan->job->sampling.stratify;
    if (stratify->allocation == ALLOCATION_POST)
        return true;
    const double *shares = stratify->effort ? stratify->effort : design->shares;
    for (size_t g = 0; g < design->group_count; g++) {
        const double count = group_moments(&monitor->estimator->reducer, monitor->sums, g)->count;
        const double due = shares[g] * (double)monitor->units;
        if (count < 2 || fabs(count - due) > fmax(1, due / 100))
            return false;
    }
    return true;
}

static void check_what_is_left(Monitor *monitor, const Forest *sums) {
    Arena *arena = &monitor->result->arena;
    const GroupKind groups = monitor->plan->design.groups;
    if (sums->count == 0)
        refuse(arena, NOWHERE, "the parts given hold no replications");
    monitor_look(monitor, sums);
    if (groups == GROUPS_RANDOMIZATIONS ||
        (groups == GROUPS_STRATA && !strata_are_balanced(monitor)))
        refuse(arena, NOWHERE, "leaving parts out would unbalance the %s; run the missing parts",
               groups == GROUPS_STRATA ? "strata" : "randomizations");
}

void parts_join(Monitor *monitor, const Pass *pass, Forest *sums, Forest *spare) {
    Arena *arena = &monitor->result->arena;
    const RunOptions *options = monitor->options;
    *spare = (Forest){.reducer = sums->reducer, .marks = pass->marks};
    for (size_t k = 0; k < options->merged_count; k++) {
        const Result *result = options->merged[k];
        const Part part = result->origin.part;
        const uint64_t units = boundary(pass->end, part.number, part.count) -
                               boundary(pass->end, part.number - 1, part.count);
        expect_fit(arena, saved_units(result) == units &&
                              result->replications == units * monitor->plan->design.paths);
        load_sums(arena, result, "", spare);
    }
    for (size_t i = 0; i < spare->count; i++) {
        if (!forest_push(sums, forest_node(spare, i)))
            refuse(arena, NOWHERE, "out of memory");
        if (pass_is_at_mark(pass, sums))
            pass->at_mark(pass->context, sums);
    }
    if (forest_units(sums) < pass->end)
        check_what_is_left(monitor, sums);
}
