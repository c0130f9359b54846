// The estimates and the records, as tables of bounded length.
#include "cli/cells.h"
#include "cli/output.h"
#include "cli/report/sections.h"

#include <math.h>

// An array longer than SHORT_ARRAY shows its ends, and in a fold all of it, while there is room.
enum { SHORT_ARRAY = 12, END_ROWS = 3, LONGEST_FOLD = 200, MOST_ROWS = 500 };

typedef struct {
    Page *page;
    bool used[FIELD_COUNT];
    size_t columns, rows;
} Sheet;

static Sheet sheet_for(Page *page) {
    Sheet sheet = {.page = page, .used = {[FIELD_VALUE] = true}, .columns = 1};
    for (Row row = {0}; next_row(page->result, &row);)
        for (Field field = 0; field < FIELD_COUNT; field++)
            sheet.used[field] |= !isnan(row.fields[field]);
    for (Field field = 0; field < FIELD_COUNT; field++)
        sheet.columns += sheet.used[field];
    return sheet;
}

static void put_cells(const Sheet *sheet, const char *tag, Cells cells) {
    for (Field field = 0; field < FIELD_COUNT; field++)
        if (sheet->used[field])
            put_element(sheet->page, tag, cells[field]);
}

static void begin_table(const Sheet *sheet) {
    Cells cells;
    format_headings(sheet->page->result, cells);
    put(sheet->page, "<div class='wide'><table class='numbers'><thead><tr><th>estimate</th>");
    put_cells(sheet, "th", cells);
    put(sheet->page, "</tr></thead><tbody>\n");
}

static void end_table(Page *page) {
    put(page, "</tbody></table></div>\n");
}

static void put_rows(Sheet *sheet, const Estimate *estimate, size_t first, size_t end) {
    Page *page = sheet->page;
    for (size_t i = first; i < end; i++, sheet->rows++) {
        const Row row = row_at(estimate, i);
        Cells cells;
        format_cells(&row, cells);
        put(page, "<tr><th>");
        put_text(page, element_name(page, estimate, i));
        const char *scenario = scenario_of(page, estimate, i);
        if (scenario)
            put_element(page, "small", abridged(page, scenario, 60));
        put(page, "</th>");
        put_cells(sheet, "td", cells);
        put(page, "</tr>\n");
    }
}

static void put_gap(Page *page, size_t columns, size_t count, const char *what) {
    put(page, "<tr><td class='aside' colspan='%zu'>… %s more %s</td></tr>\n", columns,
        spell_count(page, count), what);
}

static void put_ends(Sheet *sheet, const Estimate *estimate) {
    const size_t count = shape_count(&estimate->shape);
    put_rows(sheet, estimate, 0, count > SHORT_ARRAY ? END_ROWS : count);
    if (count > SHORT_ARRAY) {
        put_gap(sheet->page, sheet->columns, count - 2 * END_ROWS, "numbers");
        put_rows(sheet, estimate, count - END_ROWS, count);
    }
}

// False if the array needs a fold and gets none.
static bool put_fold(Sheet *sheet, const Estimate *estimate) {
    Page *page = sheet->page;
    const size_t count = shape_count(&estimate->shape);
    if (count <= SHORT_ARRAY || count > LONGEST_FOLD || sheet->rows + count > MOST_ROWS)
        return count <= SHORT_ARRAY;
    put(page, "<details>");
    put_element(page, "summary",
                arena_format(page->arena, "All %zu numbers of %s", count, estimate->name));
    begin_table(sheet);
    put_rows(sheet, estimate, 0, count);
    end_table(page);
    put(page, "</details>\n");
    return true;
}

void put_estimates(Page *page) {
    const Estimate *estimates = page->result->estimates.items;
    const size_t count = page->result->estimates.count;
    if (!count) {
        put(page, "<p>There are none yet.</p>");
        return;
    }
    Sheet sheet = sheet_for(page);
    size_t shown = 0;
    begin_table(&sheet);
    while (shown < count && sheet.rows < MOST_ROWS)
        put_ends(&sheet, &estimates[shown++]);
    if (shown < count)
        put_gap(page, sheet.columns, count - shown, "estimates");
    end_table(page);
    bool whole = shown == count;
    for (size_t i = 0; i < shown; i++)
        whole &= put_fold(&sheet, &estimates[i]);
    if (!whole)
        put(page, "<p class='aside'><code>buffon show --csv</code> prints every number.</p>");
}

static const char *spell_shape(Page *page, const Shape *shape) {
    const char *text = shape->rank ? "" : "1";
    for (size_t axis = 0; axis < shape->rank; axis++)
        text = arena_format(page->arena, "%s%s%s", text, axis ? " × " : "",
                            spell_count(page, shape->sizes[axis]));
    return text;
}

static void put_record(Page *page, const SavedArray *record) {
    enum { FIRST_NUMBERS = 6 };
    const size_t count = shape_count(&record->shape);
    put(page, "<tr>");
    put_element(page, "th", record->name);
    put(page, "<td>%s</td><td>", spell_shape(page, &record->shape));
    for (size_t i = 0; i < at_most(count, FIRST_NUMBERS); i++) {
        const double number = record->reals ? record->reals[i] : (double)record->integers[i];
        put(page, "%s%s", i ? ", " : "", format_rounded(number, NAN, (char[ROUNDED_SIZE]){0}));
    }
    put(page, "%s</td></tr>\n", count > FIRST_NUMBERS ? ", …" : "");
}

void put_records(Page *page) {
    enum { MOST_RECORDS = 100 };
    const SavedArrays *records = &page->result->records;
    if (!records->count)
        return;
    const bool folded = records->count > SHORT_ARRAY;
    put(page, "<section class='findings' id='records'><h2>Records in the file</h2>");
    if (folded)
        put(page, "<p class='aside'>There are %s.</p><details><summary>Their list</summary>",
            spell_count(page, records->count));
    put(page, "<div><table><thead><tr><th>name</th><th>size</th><th>numbers</th></tr></thead>"
              "<tbody>\n");
    for (size_t i = 0; i < at_most(records->count, MOST_RECORDS); i++)
        put_record(page, &records->items[i]);
    if (records->count > MOST_RECORDS)
        put_gap(page, 3, records->count - MOST_RECORDS, "records");
    end_table(page);
    put(page, "%s</section>\n", folded ? "</details>" : "");
}
