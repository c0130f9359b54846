#include "engine/posterior/procedure.h"

#include "engine/posterior/chains.h"

#include <inttypes.h>

enum {
    USUAL_CHAINS = 128,
    USUAL_CANDIDATES = 100,
    FEWEST_SEGMENTS = 32,       // over all chains
    KEPT_FOR_LIMITS = 1 << 16,  // draws of each number
    KEPT_FOR_THE_KEY = 1 << 18, // where the job asks for quantiles
    KEPT_IN_ALL = 1 << 22,
    USUALLY_SAVED = 1000, // draws of each chain
    MOST_SAVED = 1 << 25, // numbers
    LARGEST_STATE = 1 << 26,
    STAGES_IN_OUTLINE = 12,
};

static uint64_t least(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static uint64_t greatest(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

static void build_steps(Posterior *posterior) {
    const size_t size = posterior->latents.size;
    posterior->values = take_rows(posterior, size);
    posterior->scales = take_rows(posterior, size);
    posterior->frees = take_rows(posterior, size);
    posterior->anchors = take_rows(posterior, size);
    plan_stages(posterior);
    build_monitor(posterior);
    for (size_t i = 0; i < posterior->stages.count; i++)
        build_stage(posterior, &posterior->stages.items[i]);
    build_start(posterior);
    build_survey(posterior);
}

static void build_routines(Posterior *posterior, const PosteriorRequest *request) {
    Plan *plan = posterior->plan;
    if (posterior->sampler <= SAMPLER_GIBBS)
        posterior->latents = find_latents(posterior->arena, plan->job, plan->model);
    const Latent *looped = posterior->latents.looped;
    if (looped && request->has_sampler)
        refuse(posterior->arena, looped->place,
               "the observations depend on '%s', which is drawn in a loop of random length, so a "
               "chain cannot hold it; use `sampler: prior` or `sampler: sir`, or make a fixed "
               "number of draws and use as many as are needed",
               looped->name);
    if (looped)
        posterior->sampler = SAMPLER_PRIOR;
    if (posterior->sampler <= SAMPLER_GIBBS)
        build_steps(posterior);
    else
        build_independent(posterior);
}

// A random walk takes about three steps for each of its coordinates to forget where it was.
static void choose_lengths(Posterior *posterior, const PosteriorRequest *request) {
    uint64_t width = 0;
    for (size_t i = 0; i < posterior->stages.count; i++)
        width = greatest(width, least(posterior->stages.items[i].width, 100));
    const bool pools = posterior->sampler == SAMPLER_SIR;
    posterior->chains = request->chains ? request->chains : USUAL_CHAINS;
    posterior->candidates = !pools                ? 1
                            : request->candidates ? request->candidates
                                                  : USUAL_CANDIDATES;
    posterior->warmup = request->has_warmup ? request->warmup
                        : pools             ? 100
                                            : greatest(1000, 200 * width);
    posterior->draws = request->draws ? request->draws : pools ? 400 : greatest(4000, 400 * width);
    const uint64_t pairs = (FEWEST_SEGMENTS / 2 + posterior->chains - 1) / posterior->chains;
    posterior->segments = 2 * least(pairs, posterior->draws / 4);
}

static Thinning at_most(const Posterior *posterior, uint64_t count) {
    const uint64_t thin = (posterior->draws + count - 1) / count;
    return (Thinning){thin, posterior->draws / thin};
}

static void choose_thinning(Posterior *posterior, const PosteriorRequest *request) {
    const Job *job = posterior->plan->job;
    const uint64_t each = least(job->quantiles.of.count ? KEPT_FOR_THE_KEY : KEPT_FOR_LIMITS,
                                KEPT_IN_ALL / greatest(posterior->shown, 1));
    posterior->kept[KEPT_FOR_QUANTILES] =
        at_most(posterior, greatest(each / posterior->chains, 2 * posterior->segments));
    if (!request->save)
        return;
    Thinning *saved = &posterior->kept[KEPT_FOR_FILE];
    *saved = request->thin ? (Thinning){request->thin, posterior->draws / request->thin}
                           : at_most(posterior, USUALLY_SAVED);
    if (!saved->count)
        refuse(posterior->arena, job->procedure_place,
               "'thin' is above 'draws', so nothing would be saved");
    if ((double)saved->count * (double)posterior->chains * (double)posterior->shown > MOST_SAVED)
        refuse(posterior->arena, job->procedure_place,
               "too many draws to save: the limit is 33,554,432 numbers; raise 'thin'");
    for (size_t i = 0; i < posterior->estimates.count; i++)
        if (posterior->estimates.items[i].shape.rank + 2 > MAX_RANK)
            refuse(posterior->arena, posterior->estimates.items[i].place,
                   "the draws of an array of over %d indices cannot be saved", MAX_RANK - 2);
}

static void check_names(const Posterior *posterior) {
    Names names = {0};
    for (size_t i = 0; i < posterior->estimates.count; i++)
        names_add(posterior->arena, &names, posterior->estimates.items[i].name);
    for (size_t i = 0; i < posterior->derived.count; i++)
        if (names_find(&names, posterior->derived.items[i].name) != NOT_FOUND)
            refuse(posterior->arena, posterior->derived.items[i].place,
                   "'%s' is already the name of an estimate", posterior->derived.items[i].name);
    for (size_t i = 0; i < posterior->quantiles.count; i++)
        if (posterior->quantiles.items[i].shape.rank == MAX_RANK)
            refuse(posterior->arena, posterior->quantiles.items[i].place,
                   "with its levels, this would have over %d indices", MAX_RANK);
}

static const char *describe_stage(const Posterior *posterior, const Stage *stage) {
    Arena *arena = posterior->arena;
    if (posterior->sampler == SAMPLER_PRIOR)
        return "Each proposal is a run of the model from its prior.";
    if (posterior->sampler == SAMPLER_SIR)
        return arena_format(arena,
                            "Each draw is resampled from %" PRIu64 " weighted runs of the "
                            "model and the draw before.",
                            posterior->candidates);
    const char *how =
        stage->own ? (stage->own->request->conditional ? "a draw from your conditional"
                                                       : "a step by your proposal")
        : stage->moves.items->kind == MOVE_COUNT ? "a whole step, or a draw from the prior"
        : stage->width == 1
            ? "an adapted random walk"
            : arena_format(arena, "an adapted random walk in %zu coordinates", stage->width);
    return stage->moves.count == 1 ? arena_format(arena, "%s: %s.", stage->label, how)
                                   : arena_format(arena, "%s: %s, for each of %zu at once.",
                                                  stage->label, how, stage->moves.count);
}

static void outline(const Posterior *posterior) {
    Plan *plan = posterior->plan;
    Arena *arena = posterior->arena;
    const char *lengths = arena_format(
        arena, "Sampler %s: %zu chain%s, each with a warm-up of %" PRIu64 " and %" PRIu64 " draws.",
        SAMPLER_NAMES[posterior->sampler], posterior->chains, posterior->chains == 1 ? "" : "s",
        posterior->warmup, posterior->draws);
    PUSH(arena, plan->outline, lengths);
    PUSH(arena, plan->notes, lengths);
    for (size_t i = 0; i < posterior->stages.count && i <= STAGES_IN_OUTLINE; i++) {
        const char *line =
            i < STAGES_IN_OUTLINE
                ? describe_stage(posterior, &posterior->stages.items[i])
                : arena_format(arena, "And %zu more steps.", posterior->stages.count - i);
        PUSH(arena, plan->outline, line);
    }
    if (posterior->random_scan)
        PUSH(arena, plan->outline, "The steps are chosen at random.");
    if (!posterior->latents.observes) {
        const char *note = "The model observes nothing, so its posterior is its prior.";
        PUSH(arena, plan->outline, note);
        PUSH(arena, plan->notes, note);
    }
    const Thinning *saved = &posterior->kept[KEPT_FOR_FILE];
    if (saved->count)
        PUSH(arena, plan->outline,
             arena_format(arena, "One draw in %" PRIu64 " is saved.", saved->thin));
}

static void plan_posterior(Plan *plan) {
    const PosteriorRequest *request = plan->job->request;
    Posterior *posterior = plan->detail = NEW(&plan->arena, Posterior, 1);
    *posterior = (Posterior){.plan = plan,
                             .arena = &plan->arena,
                             .sampler = request->sampler,
                             .random_scan = request->random_scan,
                             .row_count = FIXED_ROWS,
                             .setting_count = FIXED_SETTINGS};
    if (plan->job->replications)
        refuse(&plan->arena, plan->job->procedure_place,
               "'posterior' takes no replications; set its 'chains' and 'draws' instead");
    build_routines(posterior, request);
    check_names(posterior);
    choose_lengths(posterior, request);
    choose_thinning(posterior, request);
    if (state_size(posterior) > LARGEST_STATE + MOST_SAVED)
        refuse(&plan->arena, plan->job->procedure_place,
               "the chains would take over 768 MiB; run fewer, or estimate fewer numbers");
    const Names *warnings = &posterior->latents.warnings;
    for (size_t i = 0; i < warnings->list.count; i++)
        PUSH(&plan->arena, plan->warnings, warnings->list.items[i]);
    outline(posterior);
}

static void run_posterior(Proceeding *proceeding) {
    report_posterior(proceeding, run_chains(proceeding));
}

const Procedure POSTERIOR_PROCEDURE = {.plan = plan_posterior, .run = run_posterior};
