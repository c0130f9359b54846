// With m copies, a unit has variance A + B / m and costs a + b m. Their product is least at
// m = sqrt(B a / (A b)). Pilots with one copy and with two give all four numbers.
#include "engine/run/tuning.h"
#include "engine/tile/program.h"

#include <math.h>

enum { PILOT_UNITS = 32768, MOST_COPIES = 1024, MOST_INSTRUCTIONS = 300000, COST_OF_SUMMING = 8 };

typedef struct {
    double cost, instructions;
    Finding *findings; // by target
} Trial;

// Counted, not timed, so that every machine chooses alike.
static double count_cost(Pilots *pilots) {
    const Plan *plan = pilots->plan;
    char *room =
        arena_allocate(&pilots->arena, plan->output_count + 1, BLOCK_SIZE * sizeof(double));
    double *outputs = (double *)(room + (TILE_ALIGNMENT - (uintptr_t)room % TILE_ALIGNMENT));
    Machine *machine = machine_create(plan->program, pilots->kernels);
    if (!machine)
        refuse(&pilots->arena, NOWHERE, "out of memory");
    const Batch batch = {.key = purpose_key(plan->job, PURPOSE_COPIES),
                         .count = BLOCK_SIZE,
                         .outputs = outputs,
                         .stride = BLOCK_SIZE,
                         .watch = {pilots_hear_halt, pilots}};
    Error ignored;
    machine_run(machine, &batch, &ignored);
    const double cost = (double)machine_effort(machine) / BLOCK_SIZE;
    machine_free(machine);
    if (!team_carries_on(pilots->team, pilots->arena.error))
        arena_escape(&pilots->arena);
    return cost + COST_OF_SUMMING * (double)plan->columns.count;
}

static bool try_copies(Pilots *pilots, size_t copies, Trial *trial) {
    Job *variant = arena_copy(&pilots->arena, &pilots->job, 1, sizeof(Job));
    variant->sampling.split.copies = copies;
    variant->sampling.stratify = (Stratify){0};
    Estimator *estimator = pilot_run(pilots, variant, PURPOSE_COPIES, PILOT_UNITS);
    if (!estimator)
        return false;
    const Plan *plan = pilots->plan;
    *trial = (Trial){count_cost(pilots), (double)plan->program->instruction_count,
                     NEW(&pilots->arena, Finding, plan->targets.count)};
    for (size_t t = 0; t < plan->targets.count; t++)
        trial->findings[t] = estimator_find(estimator, &plan->targets.items[t]);
    return true;
}

// Between two copies, A / (A + B), averaged over the targets.
static double mean_correlation(const Trial *one, const Trial *two, size_t targets) {
    double sum = 0;
    double count = 0;
    for (size_t t = 0; t < targets; t++) {
        const Finding *x = &one->findings[t];
        const Finding *y = &two->findings[t];
        const double ratio =
            times_power_of_two(y->standard_error / x->standard_error, y->exponent - x->exponent);
        if (isfinite(ratio)) {
            sum += 2 * ratio * ratio - 1;
            count++;
        }
    }
    return count > 0 ? fmax(1 / sqrt(PILOT_UNITS), fmin(sum / count, 1)) : 1;
}

void tune_copies(Pilots *pilots) {
    Trial one;
    Trial two;
    pilots->tuned = true;
    if (!try_copies(pilots, 1, &one) || !try_copies(pilots, 2, &two)) {
        pilots->job.sampling.split.copies = 1;
        pilot_warn(pilots, "nothing is split");
        return;
    }
    const double correlation = mean_correlation(&one, &two, pilots->plan->targets.count);
    const double each = fmax(two.cost - one.cost, 1);
    const double shared = fmax(one.cost - each, 0);
    const double best = sqrt((1 - correlation) / correlation * shared / each);
    const double room = MOST_INSTRUCTIONS / fmax(two.instructions - one.instructions, 1);
    const double copies = fmax(1, floor(fmin(fmin(best + 0.5, room), MOST_COPIES)));
    pilots->job.sampling.split.copies = (size_t)copies;
    PUSH(&pilots->arena, pilots->notes,
         arena_format(&pilots->arena,
                      "The pilot chose `copies: %.0f`: copies have a correlation of %.2g, and what "
                      "they share costs %.3g times as much as each.",
                      copies, correlation, shared / each));
}
