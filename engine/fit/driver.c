#include "engine/fit/driver.h"

#include <float.h>
#include <inttypes.h>

// A row holds the iteration, the objective and the point.
enum { ROW_HEAD = 2 };

// As the journal keeps it. The rows follow, and then the method's state.
typedef struct {
    Course course;
    uint64_t row_count, spacing;
    double rows[];
} Log;

static bool gains_are_spent(double gain, double earlier_gain, double allowed) {
    if (gain <= 0)
        return -gain <= allowed;
    return gain < earlier_gain && gain / (1 - gain / earlier_gain) <= allowed;
}

static bool rule_is_met(const Course *course, const Stopping *stopping, const Iterate *iterate,
                        double earlier_gain) {
    switch (stopping->rule) {
    case STOP_ON_DISTANCE: return iterate->distance <= stopping->tolerance;
    case STOP_ON_GAIN:
        return course->iterations > 1 &&
               gains_are_spent(course->gain, earlier_gain,
                               stopping->tolerance * (1 + fabs(course->objective)));
    case STOP_ON_PATIENCE: return course->iterations - course->best_iteration >= stopping->patience;
    default: return course->iterations >= stopping->iterations;
    }
}

bool course_continues(Course *course, const Stopping *stopping, const Iterate *iterate) {
    const double sign = stopping->minimizes ? -1 : 1;
    const double earlier_gain = course->gain;
    const bool first = course->iterations++ == 0;
    course->gain = first ? 0 : sign * (iterate->objective - course->objective);
    course->objective = iterate->objective;
    if (first || sign * (iterate->objective - course->best) > 0) {
        course->best = iterate->objective;
        course->best_iteration = course->iterations;
    }
    course->verdict = iterate->verdict                                       ? iterate->verdict
                      : sign * iterate->objective > DBL_MAX                  ? VERDICT_UNBOUNDED
                      : rule_is_met(course, stopping, iterate, earlier_gain) ? VERDICT_CONVERGED
                      : course->iterations >= stopping->iterations ? VERDICT_OUT_OF_ITERATIONS
                                                                   : VERDICT_GOING;
    return course->verdict == VERDICT_GOING;
}

static size_t row_width(const Drive *drive) {
    return ROW_HEAD + (drive->point_size < TRACE_WIDTH ? drive->point_size : TRACE_WIDTH);
}

static void add_row(Log *log, size_t width, const Iterate *iterate) {
    const uint64_t before = log->course.iterations - 1;
    if (log->row_count == TRACE_ROWS) {
        log->row_count /= 2;
        log->spacing *= 2;
        for (size_t i = 1; i < log->row_count; i++)
            memcpy(log->rows + i * width, log->rows + 2 * i * width, width * sizeof(double));
    }
    if (before % log->spacing != 0 && log->course.verdict == VERDICT_GOING)
        return;
    double *row = log->rows + log->row_count++ * width;
    row[0] = (double)log->course.iterations;
    row[1] = iterate->objective;
    for (size_t i = ROW_HEAD; i < width; i++)
        row[i] = iterate->point ? iterate->point[i - ROW_HEAD] : NAN;
}

static void save_trace(Proceeding *proceeding, const Log *log, size_t width, const char *name) {
    Arena *arena = &proceeding->arena;
    Result *result = proceeding->result;
    const size_t count = (size_t)log->row_count;
    const size_t size = width - ROW_HEAD;
    const Shape column = {1, {count}};
    double *iterations =
        result_add_record(result, arena_format(arena, "%s_iteration", name), column);
    double *objectives =
        result_add_record(result, arena_format(arena, "%s_objective", name), column);
    double *points = size ? result_add_record(result, arena_format(arena, "%s_point", name),
                                              (Shape){2, {count, size}})
                          : NULL;
    for (size_t i = 0; i < count; i++) {
        iterations[i] = log->rows[i * width];
        objectives[i] = log->rows[i * width + 1];
        if (points)
            memcpy(points + i * size, log->rows + i * width + ROW_HEAD, size * sizeof *points);
    }
}

static void show_progress(Proceeding *proceeding, const Drive *drive, const Course *course) {
    const bool foreseen = drive->stopping.rule == STOP_ON_BUDGET;
    proceeding_report(proceeding, (Progress){.replications = course->iterations,
                                             .cap = foreseen ? drive->stopping.iterations : 0,
                                             .label = drive->label,
                                             .value = course->objective,
                                             .standard_error = NAN});
}

Course fit_drive(Proceeding *proceeding, const Drive *drive) {
    const size_t width = row_width(drive);
    const size_t log_size = sizeof(Log) + (drive->trace ? TRACE_ROWS * width * sizeof(double) : 0);
    const size_t size = log_size + drive->state_size;
    Log *log = arena_allocate(&proceeding->arena, 1, size);
    char *kept_state = (char *)log + log_size;
    log->spacing = 1;
    PassName place;
    if (proceeding_recall(proceeding, &place, log, size))
        memcpy(drive->state, kept_state, drive->state_size);
    while (log->course.verdict == VERDICT_GOING) {
        const Iterate iterate = drive->step(drive->context, &log->course);
        course_continues(&log->course, &drive->stopping, &iterate);
        if (drive->trace)
            add_row(log, width, &iterate);
        memcpy(kept_state, drive->state, drive->state_size);
        proceeding_keep(proceeding, place, log, size);
        show_progress(proceeding, drive, &log->course);
        Error error;
        team_hears_halt(proceeding->team);
        if (!team_carries_on(proceeding->team, &error))
            proceeding_abandon(proceeding, &error);
    }
    if (drive->trace)
        save_trace(proceeding, log, width, drive->trace);
    return log->course;
}

const char *course_reason(Arena *arena, const Course *course) {
    switch (course->verdict) {
    case VERDICT_UNBOUNDED:
        return "the objective keeps improving as the parameters run away, so there is no optimum; "
               "bound them, or check the model and the direction of the objective";
    case VERDICT_SADDLE:
        return "it stopped at a saddle, where the slope is 0 but the objective curves both ways; "
               "start elsewhere";
    case VERDICT_STALLED:
        return "no step improves the objective, though this is no optimum; the objective may jump "
               "or be undefined nearby, which bounds can keep the fit from, or try another method";
    case VERDICT_LEVEL:
        return "the objective does not change anywhere near this point; start where the parameters "
               "make a difference";
    case VERDICT_DEGENERATE: return "the model has degenerated";
    default:
        return arena_format(arena,
                            "it used all of its %" PRIu64 " iterations; raise 'fit.iterations', "
                            "start closer or try another method",
                            course->iterations);
    }
}
