#include "engine/base/hash.h"
#include "engine/data/cell.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static void assert_as_strtod(const char *text) {
    const Cell cell = cell_read(text);
    const double wanted = strtod(text, NULL);
    if (cell.kind != CELL_NUMBER || cell.value != wanted)
        fail_msg("%s gave %a, not %a", text, cell.value, wanted);
}

static void numbers_are_the_nearest_doubles(void **state) {
    (void)state;
    for (uint64_t i = 0; i < 200000; i++) {
        char text[64];
        const uint64_t digits = hash_pair(i, 0) >> (hash_pair(i, 1) % 40);
        const int exponent = (int)(hash_pair(i, 2) % 70) - 40;
        (void)snprintf(text, sizeof text, "%" PRIu64 "e%d", digits, exponent);
        assert_as_strtod(text);
        (void)snprintf(text, sizeof text, "-%.*f", (int)(i % 25), (double)digits * 0x1p-50);
        assert_as_strtod(text);
    }
}

static void ties_go_to_even(void **state) {
    (void)state;
    for (uint64_t whole = UINT64_C(1) << 52U, k = 0; k < 8; k++) {
        static const char *const ENDS[] = {".5", ".499", ".501", ".500000000000000000000001"};
        for (size_t end = 0; end < 4; end++) {
            char text[64];
            (void)snprintf(text, sizeof text, "%" PRIu64 "%s", whole + k, ENDS[end]);
            assert_as_strtod(text);
        }
    }
    assert_as_strtod("4.9e-324");
    assert_as_strtod("1.7976931348623157e308");
}

static void near_numbers_are_text(void **state) {
    (void)state;
    static const char *const TEXTS[] = {
        "1.2.3", "1,2,3", "1 2",         "12 34",   "1,234,56", "1e",           "e5",
        "1-2",   "--1",   "(1",          "1)",      "-1-",      "3d4",          "1%%",
        "$",     "1/2",   "1.234,567.8", "1,23,45", "1 234 56", "1,234.567,890"};
    for (size_t i = 0; i < sizeof TEXTS / sizeof *TEXTS; i++)
        if (cell_read(TEXTS[i]).kind != CELL_TEXT)
            fail_msg("'%s' was read as %g", TEXTS[i], cell_read(TEXTS[i]).value);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(numbers_are_the_nearest_doubles),
                                       cmocka_unit_test(ties_go_to_even),
                                       cmocka_unit_test(near_numbers_are_text)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
