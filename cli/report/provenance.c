// What was run, on what, and by what.
#include "cli/output.h"
#include "cli/report/sections.h"
#include "engine/base/version.h"

#include <inttypes.h>

enum { LONGEST_FILE = 50000, LONGEST_LINE = 400 }; // in characters

static void put_file(Page *page, const char *role, const SavedFile *file) {
    put_element(page, "h3", arena_format(page->arena, "%s%s", role, file->name));
    const char *shown = shortened(page, file->text, LONGEST_FILE);
    put(page, "<pre>"); // without <code>, a browser drops a first empty line
    put_element(page, "code", shown);
    put(page, "</pre>\n");
    if (shown != file->text)
        put(page, "<p class='aside'>The result file holds the whole text.</p>");
}

static void put_data_table(Page *page, const DataTable *table) {
    put(page, "<tr>");
    put_element(page, "th", table->name);
    put_element(page, "td", table->path);
    put_element(page, "td", spell_count(page, table->row_count));
    put_element(page, "td", shortened(page, data_list_columns(page->arena, table), LONGEST_LINE));
    put(page, "<td>%016" PRIx64 "</td></tr>\n", data_table_digest(table));
}

static void put_data(Page *page, const DataTables *data) {
    if (!data->count)
        return;
    put(page, "<section id='data'><h2>Data</h2><table><thead><tr><th>table</th><th>file</th>"
              "<th>rows</th><th>columns</th><th>digest</th></tr></thead><tbody>\n");
    for (size_t i = 0; i < data->count; i++)
        put_data_table(page, &data->items[i]);
    put(page, "</tbody></table></section>\n");
}

void put_job(Page *page) {
    const Origin *origin = &page->result->origin;
    put(page, "<section id='job'><h2>The job</h2>");
    put_file(page, "", &origin->job);
    if (origin->overrides.count) {
        put(page, "<h3>Overrides</h3><pre>");
        for (size_t i = 0; i < origin->overrides.count; i++) {
            put_text(page, shortened(page, origin->overrides.items[i], LONGEST_FILE));
            put(page, "\n");
        }
        put(page, "</pre>\n");
    }
    for (size_t i = 0; i < origin->included.count; i++)
        put_file(page, "Included: ", &origin->included.items[i]);
    put(page, "</section>\n");
    put_data(page, &origin->data);
}

static void put_fact(Page *page, const char *name, const char *text) {
    put(page, "<tr><th>%s</th>", name);
    put_element(page, "td", text);
    put(page, "</tr>\n");
}

void put_provenance(Page *page) {
    Arena *arena = page->arena;
    const Result *result = page->result;
    const Layout *run = &result->run;
    put(page, "<section id='provenance'><h2>Provenance</h2><table><tbody>\n");
    put_fact(page, "Computed by", arena_format(arena, "Buffon %s", result->origin.version));
    put_fact(page, "Random numbers",
             arena_format(arena, "seed %" PRIu64 ", stream version %" PRIu64, result->seed,
                          result->origin.stream_version));
    put_fact(page, "Confidence", spell_confidence(page));
    put_fact(page, "Last run on",
             arena_format(arena, "%d rank%s of %d thread%s, %s", run->ranks,
                          plural((uint64_t)run->ranks), run->threads,
                          plural((uint64_t)run->threads), run->isa));
    put_fact(page, "Time", format_duration(run->seconds, (char[DURATION_SIZE]){0}));
    put_fact(page, "Page written by", arena_format(arena, "Buffon %s", engine_version()));
    put(page, "</tbody></table></section>\n");
}
