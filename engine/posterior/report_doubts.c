// The rates of acceptance, and all the reasons to doubt a posterior.
#include "engine/posterior/report.h"

#include <inttypes.h>

enum {
    MOST_NAMED = 4,
    FEWEST_CHAINS = 4,
    ENOUGH_DRAWS = 400, // effective ones
    ENOUGH_TIMES = 5,   // autocorrelation times in the warm-up
};

// Shares of the proposals, or of the draws, that are worth a word.
static const double NOTABLY_MISMATCHED = 1e-3, NOTABLY_INVALID = 0.01, NOTABLY_AT_EDGE = 1e-4;

// Each goes around the names.
static const char *const COMPLAINTS[COMPLAINT_COUNT][2] = {
    [COMPLAINT_DISAGREES] = {"The chains disagree about ",
                             " (split R-hat above 1.05), so the results are not reliable. They are "
                             "stuck, in separate modes, or too short: raise warmup and draws, or "
                             "change the model's parameters."},
    [COMPLAINT_DRIFTS] = {"The chains are still drifting in ", "; raise warmup."},
    [COMPLAINT_FEW_DRAWS] = {"The effective sample size is under 400 for ",
                             ", so the error is itself uncertain; raise draws or chains."},
    [COMPLAINT_SHORT_WARMUP] = {"The warm-up is short for how slowly the chains move in ",
                                ", so their start may bias the results; raise warmup."},
    [COMPLAINT_DOMINATED] = {"A few chains carry the error of ",
                             ", which may be too small: the tail is heavy, or an event is rare."},
    [COMPLAINT_HEAVY_TAIL] =
        {"The tail is heavy for ",
         ": the posterior may have no variance, or no mean, so the mean, its error and the sd may "
         "be far off. Read the median and the credible interval."},
    [COMPLAINT_NEVER_VARIED] = {"No draw differed from the others in ",
                                ", so the error is unknown."},
    [COMPLAINT_THIN_TAIL] = {"Too few draws lie beyond the quantile of ",
                             " to tell it, its shortfall or their errors well."},
    [COMPLAINT_NOT_LINEAR] =
        {"No error can be given for ",
         ": the formula is not finite, or far from linear within the errors of "
         "its means."},
    [COMPLAINT_TOO_LARGE] = {"The draws of ", " are too large for their spread to be computed."},
};

static void add_culprit(Arena *arena, Culprits *culprits, const char *label) {
    if (culprits->count++ < MOST_NAMED)
        culprits->names =
            culprits->names ? arena_format(arena, "%s, %s", culprits->names, label) : label;
}

static const char *name_culprits(Arena *arena, const Culprits *culprits) {
    return culprits->count <= MOST_NAMED ? culprits->names
                                         : arena_format(arena, "%s and %zu more", culprits->names,
                                                        culprits->count - MOST_NAMED);
}

void complain(Report *report, Complaint complaint, const char *label) {
    add_culprit(report->arena, &report->culprits[complaint], label);
}

// COMPLAINT_COUNT for none. A latent that is not sought matters only if it shows a fault of the
// chains.
static Complaint complaint_about(const Posterior *posterior, size_t watched, const Diagnosis *d) {
    if (d->disagrees || d->drifts)
        return d->disagrees ? COMPLAINT_DISAGREES : COMPLAINT_DRIFTS;
    if (watched >= posterior->sought || is_constant(posterior->watched.items[watched].term))
        return COMPLAINT_COUNT;
    const double time = (double)posterior->chains * (double)posterior->draws / d->ess;
    return !isfinite(d->sd)        ? COMPLAINT_TOO_LARGE
           : d->sd == 0            ? COMPLAINT_NEVER_VARIED
           : d->ess < ENOUGH_DRAWS ? COMPLAINT_FEW_DRAWS
           : d->dominated          ? COMPLAINT_DOMINATED
           : posterior->stages.count && (double)posterior->warmup < ENOUGH_TIMES * time
               ? COMPLAINT_SHORT_WARMUP
               : COMPLAINT_COUNT;
}

static size_t count_stuck(const Chains *chains) {
    const Posterior *posterior = chains->posterior;
    size_t stuck = 0;
    for (size_t chain = 0; chain < posterior->chains; chain++) {
        bool moves = true;
        for (size_t s = 0; s < posterior->stages.count; s++) {
            const size_t counts = posterior->stages.items[s].counts;
            moves &= chains_row(chains, counts + COUNT_ACCEPTED)[chain] > 0;
        }
        stuck += !moves;
    }
    return stuck;
}

void judge_watched(Report *report) {
    const Posterior *posterior = report->posterior;
    for (size_t w = 0; w < posterior->watched.count; w++) {
        const Segments segments = segments_of(report->chains, w);
        const Diagnosis *diagnosis = &report->diagnoses[w];
        report->diagnoses[w] = diagnose(&segments, posterior->watched.count);
        const Complaint complaint = complaint_about(posterior, w, diagnosis);
        if (complaint != COMPLAINT_COUNT)
            complain(report, complaint, posterior->watched.items[w].label);
        if (w < posterior->shown && diagnosis->sd > 0 && has_heavy_tail(report, w))
            complain(report, COMPLAINT_HEAVY_TAIL, posterior->watched.items[w].label);
        if (diagnosis->disagrees)
            report->most_ess = fmin(report->most_ess, diagnosis->ess);
    }
    const size_t stuck = count_stuck(report->chains);
    if (stuck) {
        report->most_ess = fmin(report->most_ess, (double)posterior->chains / (double)stuck);
        result_warn(
            report->result,
            "%zu of the %zu chains are stuck: one of their steps was never accepted, so the "
            "results are not reliable.",
            stuck, posterior->chains);
    }
}

// Sums one count over the stages with this label, for each chain and in all.
static double add_counts(const Report *report, const char *label, size_t count, double *sums) {
    const Posterior *posterior = report->posterior;
    double total = 0;
    memset(sums, 0, posterior->chains * sizeof *sums);
    for (const Stage *stage = posterior->stages.items;
         stage < posterior->stages.items + posterior->stages.count; stage++) {
        const double *counts = chains_row(report->chains, stage->counts + count);
        for (size_t c = 0; strcmp(stage->label, label) == 0 && c < posterior->chains; c++) {
            sums[c] += counts[c];
            total += counts[c];
        }
    }
    return total;
}

static void report_step(const Report *report, const char *label, const char *name) {
    const double chains = (double)report->posterior->chains;
    double *sums = report->scratch;
    const double tried = add_counts(report, label, COUNT_TRIED, sums);
    const double mismatched = add_counts(report, label, COUNT_MISMATCHED, sums) / tried;
    const double invalid = add_counts(report, label, COUNT_INVALID, sums) / tried;
    const double rate = add_counts(report, label, COUNT_ACCEPTED, sums) / tried;
    double squares = 0;
    for (size_t c = 0; c < report->posterior->chains; c++)
        squares += (sums[c] * chains / tried - rate) * (sums[c] * chains / tried - rate);
    set_mean(report, result_add_estimate(report->result, name, (Shape){0}), 0,
             &(Diagnosis){rate, .error = sqrt(squares / (chains - 1) / chains),
                          .freedom = fmax(chains - 1, 1)});
    if (mismatched > NOTABLY_MISMATCHED)
        result_warn(
            report->result,
            "The conditional of %s is wrong: it disagreed with the model's joint density in "
            "%.3g%% of its draws. They were taken as Metropolis-Hastings proposals, which "
            "corrects them if they reach wherever the posterior does.",
            label, 100 * mismatched);
    else if (invalid > NOTABLY_INVALID)
        result_note(report->result,
                    "%.2g%% of the proposals for %s made an argument invalid, broke a requirement "
                    "or gave NaN; the posterior leaves such values out.",
                    100 * invalid, label);
}

void report_steps(Report *report) {
    const Posterior *posterior = report->posterior;
    Names labels = {0};
    for (size_t s = 0; s < posterior->stages.count; s++)
        names_add(report->arena, &labels, posterior->stages.items[s].label);
    bool plain = labels.list.count == 1;
    for (size_t i = 0; i < report->result->estimates.count; i++)
        plain &= strcmp(report->result->estimates.items[i].name, "acceptance") != 0;
    for (size_t i = 0; i < labels.list.count; i++)
        report_step(report, labels.list.items[i],
                    plain ? "acceptance"
                          : arena_format(report->arena, "acceptance(%s)", labels.list.items[i]));
}

void report_complaints(const Report *report) {
    const Posterior *posterior = report->posterior;
    for (size_t k = 0; k < COMPLAINT_COUNT; k++)
        if (report->culprits[k].count)
            result_warn(report->result, "%s%s%s", COMPLAINTS[k][0],
                        name_culprits(report->arena, &report->culprits[k]), COMPLAINTS[k][1]);
    double edges = 0;
    for (size_t chain = 0; chain < posterior->chains; chain++)
        edges += chains_row(report->chains, ROW_EDGES)[chain];
    if (edges > NOTABLY_AT_EDGE * (double)report->result->replications)
        result_warn(
            report->result,
            "Part of the posterior lies closer to a bound than doubles can tell, and is left "
            "out, which biases the results. Choose a less extreme prior.");
    if (posterior->chains < FEWEST_CHAINS && posterior->stages.count)
        result_warn(report->result, "So few chains may all miss a mode; run 32 or more.");
    if (report->chains->course->restarts)
        result_note(report->result,
                    "In the warm-up, a chain was moved %" PRIu64 " time%s from a region of "
                    "negligible probability to the place of another.",
                    report->chains->course->restarts,
                    report->chains->course->restarts == 1 ? "" : "s");
}
