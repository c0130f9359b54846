#include "cli/report/report.h"

#include "cli/output.h"
#include "cli/report/sections.h"
#include "engine/files/destination.h"
#include "engine/statistics/finding.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *status, *headline, *explanation, *estimates;
} Standing;

static const char SO_FAR[] = "Estimates so far";

static const Standing STANDINGS[] = {
    {RESULT_COMPLETE, NULL, NULL, "Estimates"},
    {RESULT_RUNNING, "a checkpoint",
     "The run is still going on, or was killed. If it was killed, run it again with --resume.",
     SO_FAR},
    {RESULT_STOPPED, "the run was stopped early", "Run it again with --resume to finish it.",
     SO_FAR},
    {RESULT_FAILED, "the run failed",
     "This is its last checkpoint before the failure. Read the run's error message.", SO_FAR},
    {RESULT_UNCONVERGED, "the fit did not converge",
     "The values are the best point that was found. They are not a result.", "Best point found"},
    {RESULT_PART, "one part of a run", "Join all the parts with buffon merge.",
     "Estimates of this part"},
    {RESULT_PARTIAL, "parts are missing", "This merge left out some parts of the run.", SO_FAR},
};

static Standing standing_of(const Result *result) {
    for (size_t i = 0; i < COUNT_OF(STANDINGS); i++)
        if (result_is(result, STANDINGS[i].status))
            return STANDINGS[i];
    return (Standing){result->status, result->status, "This version does not know that status.",
                      SO_FAR};
}

// The file tells a sweep's scenarios among its notes, and nowhere else.
static void sort_notes(Page *page) {
    for (size_t i = 0; i < page->result->notes.count; i++) {
        const char *note = page->result->notes.items[i];
        const char *start = arena_format(page->arena, "Scenario %zu: ", page->scenarios.count + 1);
        if (starts_with(note, start))
            PUSH(page->arena, page->scenarios, note + strlen(start));
        else
            PUSH(page->arena, page->notes, note);
    }
}

static void put_head(Page *page, const char *name, bool final) {
    put(page, "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'/>\n"
              "<meta name='viewport' content='width=device-width,initial-scale=1'/>\n"
              "<meta http-equiv='Content-Security-Policy' "
              "content=\"default-src 'none'; style-src 'unsafe-inline'\"/>\n");
    put_element(page, "title",
                arena_format(page->arena, "%s%s – Buffon", final ? "" : "Not final: ", name));
    put(page, "\n<style>\n%s</style></head>\n<body%s>\n", REPORT_STYLE,
        final ? "" : " class='unfinished'");
}

static void put_summary(Page *page) {
    const Result *result = page->result;
    const size_t warnings = result->warnings.count;
    put(page, "<p class='aside' id='summary'>Status: ");
    put_text(page, result->status);
    if (result->origin.part.count)
        put(page, "%s %" PRIu64 " of %" PRIu64, result_is(result, RESULT_PART) ? "" : " · part",
            result->origin.part.number, result->origin.part.count);
    put(page, " · %s warning%s", warnings ? spell_count(page, warnings) : "no", plural(warnings));
    if (result->replications)
        put(page, " · %s replication%s · seed %" PRIu64, spell_count(page, result->replications),
            plural(result->replications), result->seed);
    put(page, " · %s</p>\n", format_duration(result->run.seconds, (char[DURATION_SIZE]){0}));
}

static void put_notes(Page *page) {
    enum { IN_VIEW = 20, MOST_NOTES = 500 };
    const size_t count = page->notes.count;
    put(page, "<ul class='notes'>");
    for (size_t i = 0; i < at_most(count, MOST_NOTES); i++) {
        if (i == IN_VIEW)
            put(page, "</ul><details><summary>More notes</summary><ul class='notes'>");
        put_element(page, "li", page->notes.items[i]);
    }
    if (count > MOST_NOTES)
        put(page, "<li>%s more: see buffon show</li>", spell_count(page, count - MOST_NOTES));
    put(page, "</ul>%s\n", count > IN_VIEW ? "</details>" : "");
}

static void put_alerts(Page *page, const Standing *standing) {
    const Result *result = page->result;
    if (standing->headline) {
        put(page, "<section class='alert' id='status'>");
        put_element(page, "h2", arena_format(page->arena, "Not final: %s", standing->headline));
        put_element(page, "p", standing->explanation);
        put(page, "</section>\n");
    }
    if (result->warnings.count) {
        put(page, "<section class='alert' id='warnings'><h2>Warning%s</h2><ul>",
            plural(result->warnings.count));
        for (size_t i = 0; i < result->warnings.count; i++)
            put_element(page, "li", result->warnings.items[i]);
        put(page, "</ul></section>\n");
    }
}

static void put_galleries(Page *page) {
    static const struct {
        const char *heading;
        void (*draw)(Page *page); // may be NULL
        Topic arrays;
    } GALLERIES[] = {
        {"Convergence", draw_convergence, TOPIC_NONE},
        {"Sensitivities", draw_sensitivities, TOPIC_SENSITIVITY},
        {"Densities", NULL, TOPIC_DENSITY},
        {"Scenarios", NULL, TOPIC_SWEEP},
        {"Filtered paths", draw_filter_sizes, TOPIC_FILTER},
        {"Bootstrap intervals", draw_bootstrap_intervals, TOPIC_NONE},
        {"Arrays", NULL, TOPIC_OTHER},
        {"Weights and variance", draw_weight_diagnostics, TOPIC_NONE},
        {"Chains", draw_chain_diagnostics, TOPIC_NONE},
        {"Saved draws", draw_saved_draws, TOPIC_NONE},
        {"The course of the fit", draw_fit_traces, TOPIC_NONE},
    };
    for (size_t i = 0; i < COUNT_OF(GALLERIES); i++) {
        gallery_begin(page, GALLERIES[i].heading);
        draw_arrays(page, GALLERIES[i].arrays);
        if (GALLERIES[i].draw)
            GALLERIES[i].draw(page);
        gallery_end(page);
    }
}

static void put_page(void *context) {
    Page *page = context;
    const Result *result = page->result;
    const Standing standing = standing_of(result);
    const char *name = path_name(result->origin.job.name);
    page->multiplier = confidence_at(result->confidence, INFINITY).multiplier;
    sort_notes(page);
    put_head(page, name, !standing.headline);
    put_element(page, "h1", name);
    put_summary(page);
    put_alerts(page, &standing);
    put(page, "<section class='findings' id='estimates'><h2>%s</h2>", standing.estimates);
    put_estimates(page);
    put_notes(page);
    put(page, "</section>\n");
    put_galleries(page);
    put_records(page);
    put_job(page);
    put_provenance(page);
    put(page, "</body></html>\n");
}

char *report_render(const Result *result, size_t *size, Error *error) {
    Arena arena = {0};
    char *text = NULL;
    Page page = {.arena = &arena, .stream = open_memstream(&text, size), .result = result};
    bool written = page.stream && arena_guard(&arena, error, put_page, &page);
    if (page.stream) {
        written = written && !ferror(page.stream);
        written = fclose(page.stream) == 0 && written;
    }
    arena_free(&arena);
    if (written)
        return text;
    free(text);
    error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
    return NULL;
}
