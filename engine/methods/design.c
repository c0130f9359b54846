#include "engine/methods/design.h"

#include <inttypes.h>

static const uint64_t MAX_POINTS = UINT64_C(1) << 32U;

static const char *conflict_of_strata(const Job *job) {
    const Sampling *sampling = &job->sampling;
    if (sampling->points != POINTS_PSEUDO)
        return "Sobol and Latin points are stratified already, and their units are not independent "
               "within a stratum; use either 'stratify' or 'points'";
    if (!sampling->stratify.variable.text)
        return NULL;
    if (job->importance.place.source || job->sweep.count)
        return "the probabilities of a variable's strata hold neither under 'importance' nor "
               "across "
               "a 'sweep'; stratify a draw instead";
    if (sampling->split.place.source ||
        (sampling->antithetic && sampling->stratify.allocation == ALLOCATION_POST))
        return "the copies of a split, and the halves of an antithetic pair under `allocation: "
               "post`, may fall in different strata of a variable; stratify a draw instead";
    return NULL;
}

static void lay_out_points(Arena *arena, const Job *job, Design *design) {
    const Sampling *sampling = &job->sampling;
    const uint64_t sets = sampling->randomizations;
    const bool stops = job->stop.abs_error > 0 || job->stop.rel_error > 0 || job->stop.seconds > 0;
    design->groups = GROUPS_RANDOMIZATIONS;
    design->group_count = sets;
    if (sampling->points == POINTS_LATIN && stops)
        refuse(arena, sampling->points_place,
               "a Latin hypercube is whole only at its full size, so it cannot 'stop' early; use "
               "`points: sobol`");
    if (design->units < sets || (design->units > sets * MAX_POINTS && !stops))
        refuse(arena, sampling->points_place,
               "each of the %" PRIu64 " randomizations needs from 1 to 2^32 points; change "
               "'replications' or 'randomizations'",
               sets);
    if (design->units > sets * MAX_POINTS)
        design->units = sets * MAX_POINTS;
    if (sampling->points == POINTS_LATIN)
        design->units = (design->units + sets - 1) / sets * sets;
}

Design design_of(Arena *arena, const Job *job) {
    const Sampling *sampling = &job->sampling;
    Design design = {.copies = sampling->split.copies ? sampling->split.copies : 1,
                     .mirrors = sampling->antithetic ? 2 : 1,
                     .group_count = 1};
    design.paths = design.copies * design.mirrors;
    design.units = (job->replications + design.paths - 1) / design.paths;
    if (design.units * design.paths > MAX_COUNT)
        design.units--;
    const char *conflict = sampling->stratify.place.source ? conflict_of_strata(job) : NULL;
    if (conflict)
        refuse(arena, sampling->stratify.place, "%s", conflict);
    if (sampling->points != POINTS_PSEUDO)
        lay_out_points(arena, job, &design);
    return design;
}

bool reduces_variance(const Job *job) {
    const Sampling *sampling = &job->sampling;
    return sampling->antithetic || sampling->points != POINTS_PSEUDO ||
           sampling->stratify.place.source || sampling->split.place.source ||
           job->importance.place.source || job->controls.count;
}
