// A result may hold any text in any place, though a job could not put it there.
#include "cli/report/report.h"
#include "tests/testing.h"

#include <stdlib.h>
#include <string.h>

#define MARKUP "<i a='\"&%s\xFF>"
#define ESCAPED "&lt;i a=&#39;&quot;&amp;%s?&gt;"

static void fill(void *context) {
    Result *result = context;
    Arena *arena = &result->arena;
    static const char *const NAMES[] = {MARKUP, "d(" MARKUP "," MARKUP ")", "filtered(" MARKUP ")"};
    for (size_t k = 0; k < 2 * COUNT_OF(NAMES); k++) {
        const Shape shape = {k % 2, {4}};
        Estimate *estimate = result_add_estimate(result, NAMES[k / 2], shape);
        for (Field field = 0; field < FIELD_COUNT; field++) {
            double *numbers = field == FIELD_AT ? NULL : result_add_field(result, estimate, field);
            for (size_t i = 0; numbers && i < shape_count(&shape); i++)
                numbers[i] = (double)(i + field + 1);
        }
    }
    memset(result_add_record(result, MARKUP, (Shape){2, {2, 3}}), 0, 6 * sizeof(double));
    for (int s = 0; s < 4; s++)
        result_note(result, "Scenario %d: %s = %d, <i = %d", s + 1, MARKUP, s / 2, s % 2);
    result_note(result, "%s", MARKUP);
    result_warn(result, "%s", MARKUP);
    Origin *origin = &result->origin;
    result->status = result->run.isa = origin->version = MARKUP;
    origin->job = (SavedFile){MARKUP, MARKUP};
    PUSH(arena, origin->overrides, MARKUP);
    PUSH(arena, origin->included, origin->job);
    DataTable table = {.name = MARKUP, .path = MARKUP};
    PUSH(arena, table.columns, (DataColumn){.name = MARKUP});
    PUSH(arena, origin->data, table);
}

static void every_text_is_escaped(void **state) {
    (void)state;
    Result result = {.confidence = 0.95};
    Error error;
    assert_true(arena_guard(&result.arena, &error, fill, &result));
    size_t size = 0;
    char *page = report_render(&result, &size, &error);
    assert_non_null(page);
    assert_null(strstr(page, "<i "));
    assert_null(strstr(page, "&%"));
    assert_null(strchr(page, '\xFF'));
    assert_non_null(strstr(page, "<h2>Not final: " ESCAPED "</h2>"));
    assert_non_null(strstr(page, "aria-label='" ESCAPED "'"));
    assert_non_null(strstr(page, "<li>" ESCAPED "</li>"));
    assert_non_null(strstr(page, "</svg>" ESCAPED " = 1</li>"));
    free(page);
    arena_free(&result.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_text_is_escaped)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
