#include "engine/run/resume.h"

#include "engine/base/version.h"
#include "engine/result/difference.h"
#include "engine/result/origin.h"
#include "engine/run/saved_sums.h"

#include <inttypes.h>

bool check_stream(const Result *result, const char *path, Error *error) {
    return result->origin.stream_version == STREAM_VERSION ||
           error_set(error, STATUS_REFUSED, NOWHERE,
                     "'%s' has stream_version %" PRIu64 ", and this program draws other random "
                     "numbers, of version %d; use Buffon %.40s",
                     path, result->origin.stream_version, STREAM_VERSION, result->origin.version);
}

static bool check_part(const Result *earlier, const char *path, Part part, Error *error) {
    const Part saved = earlier->origin.part;
    if (result_is(earlier, RESULT_PARTIAL))
        return error_set(error, STATUS_REFUSED, NOWHERE,
                         "'%s' was merged with parts left out; run those, and merge again", path);
    if (saved.number == part.number && saved.count == part.count)
        return true;
    if (!saved.count)
        return error_set(error, STATUS_REFUSED, NOWHERE, "'%s' holds a whole run, not a part",
                         path);
    return error_set(error, STATUS_REFUSED, NOWHERE,
                     "'%s' holds a part, and goes on only with --part %" PRIu64 "/%" PRIu64, path,
                     saved.number, saved.count);
}

static bool check_same_job(const Result *earlier, const Job *was, const char *path,
                           const Plan *plan, Error *error) {
    Result now = {0};
    const bool same = result_record_origin(&now, plan, error) &&
                      jobs_agree(was, &earlier->origin, plan->job, &now.origin, error);
    arena_free(&now.arena);
    if (!same)
        error_add(error, "So this is not the job that '%s' holds.", path);
    return same;
}

static bool has_tuned_step(const Plan *plan) {
    for (size_t k = 0; plan->needs && k < plan->job->params.count; k++)
        if (plan->needs[k].stepped)
            return true;
    return false;
}

static bool check_new_size(const Result *earlier, const Job *was, const char *path,
                           const Plan *plan, Error *error) {
    const Job *now = plan->job;
    const uint64_t units = saved_units(earlier);
    const uint64_t paths = units ? earlier->replications / units : 1;
    const char *obstacle = NULL;
    if (earlier->origin.part.count)
        obstacle = "that would move the bounds of the parts; merge them, and extend the whole";
    else if (now->sampling.points == POINTS_LATIN)
        obstacle = "a `latin` hypercube is laid out for one size";
    else if (has_tuned_step(plan))
        obstacle = "the step of a finite difference suits one size; a job that gives its own "
                   "'step' can be extended";
    if (obstacle)
        return error_set(error, STATUS_REFUSED, NOWHERE,
                         "'%s' cannot go from %" PRIu64 " replications to %" PRIu64 ": %s", path,
                         was->replications, now->replications, obstacle);
    return now->replications + paths > earlier->replications ||
           error_set(error, STATUS_REFUSED, NOWHERE,
                     "'%s' already holds %" PRIu64 " replications, more than the %" PRIu64
                     " asked for",
                     path, earlier->replications, now->replications);
}

static Resumption judge_size(const Result *earlier, const Job *was, const char *path,
                             const Plan *plan, Error *error) {
    if (was->replications == plan->job->replications)
        return result_is_finished(earlier) ? RESUME_NEEDLESS : RESUME_AS_PLANNED;
    return check_new_size(earlier, was, path, plan, error) ? RESUME_RESIZED : RESUME_REFUSED;
}

Resumption resume_judge(const Result *earlier, const char *path, const Plan *plan, Part part,
                        Error *error) {
    if (!check_stream(earlier, path, error) || !check_part(earlier, path, part, error))
        return RESUME_REFUSED;
    Job *was = origin_job(&earlier->origin, error);
    const Resumption verdict = was && check_same_job(earlier, was, path, plan, error)
                                   ? judge_size(earlier, was, path, plan, error)
                                   : RESUME_REFUSED;
    job_free(was);
    return verdict;
}
