#include "cli/printing.h"
#include "cli/progress.h"
#include "cli/rounding.h"
#include "tests/testing.h"

#include <float.h>
#include <stdlib.h>

static void numbers_keep_the_digits_that_their_error_supports(void **state) {
    (void)state;
    static const struct {
        double number, error;
        const char *text;
    } CASES[] = {
        {5.836912, 0.000812, "5.83691"},
        {0.000812, 0.000812, "0.00081"},
        {5.836912, 0.000999, "5.8369"},
        {-0.00001, 0.02, "0.000"},
        {0.0007, 0.02, "0.001"},
        {1234567, 2345, "1234600"},
        {1e12 + 0.00123, 0.001, "1000000000000.0012"},
        {2.86651e-7, 1.3e-9, "2.867e-07"},
        {1.23456e300, 2e297, "1.2346e+300"},
        {1.23456e-300, 2e-303, "1.2346e-300"},
        {1e-320, 1e-30, "0"},
        {23, 0, "23"},
        {0.1 + 0.2, 0, "0.3"},
        {-0.0, 0, "0"},
        {3.14159265, NAN, "3.14159"},
        {NAN, 1, "-"},
        {1, 1e-300, "1.0000000000000000"},
        {INFINITY, 1, "inf"},
        {2, INFINITY, "2"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char text[ROUNDED_SIZE];
        assert_string_equal(format_rounded(CASES[i].number, CASES[i].error, text), CASES[i].text);
    }
}

static void rounding_moves_a_number_by_little_of_its_error(void **state) {
    (void)state;
    for (int power = -1070; power < 1020; power += 7) {
        for (int gap = -60; gap < 20; gap += 3) {
            const double number = ldexp(power % 2 ? -1.2345678 : 1.9999, power);
            const double error = ldexp(1.37, power + gap);
            char text[ROUNDED_SIZE];
            if (isfinite(error) && error > 0)
                assert_near(strtod(format_rounded(number, error, text), NULL), number,
                            0.051 * error + DBL_TRUE_MIN);
        }
    }
}

static double values[] = {5.836912, 0, 1, -2};
static double errors[] = {0.000812, 0, 0, NAN};
static double lows[] = {5.83532, 0, 0.9999963, NAN};
static double highs[] = {5.838504, 3.689e-6, 1, NAN};
static Estimate estimates[] = {
    {"d(p,s)", {0}, {values, errors, lows, highs}},
    {"hit", {2, {1, 2}}, {values + 1, errors + 1, lows + 1, highs + 1}},
    {"=a\"\x1B\xC2\x9B", {0}, {[FIELD_VALUE] = values + 3}},
};
static const char *notes[] = {"A note."};
static const Result RESULT = {.status = "complete",
                              .replications = 1000000,
                              .seed = 42,
                              .confidence = 0.95,
                              .estimates = {estimates, 3, 3},
                              .notes = {notes, 1, 1},
                              .run = {2, 1, "avx2", 5.31}};

static void assert_printed(void (*print)(FILE *, const Result *), const char *wanted) {
    char text[1024] = {0};
    FILE *stream = fmemopen(text, sizeof text, "w");
    print(stream, &RESULT);
    assert_int_equal(fclose(stream), 0);
    assert_string_equal(text, wanted);
}

static void the_table_is_rounded_and_aligned(void **state) {
    (void)state;
    assert_printed(print_table, "estimate      value    stderr      95% low     95% high\n"
                                "d(p,s)      5.83691   0.00081      5.83532      5.83850\n"
                                "hit[1][1]         0         0            0     3.69e-06\n"
                                "hit[1][2]         1         0   0.99999630   1.00000000\n"
                                "=a\"??            -2         -            -            -\n"
                                "\n1,000,000 replications, seed 42; 5.3 s on 2 ranks of 1 thread, "
                                "avx2\nA note.\n");
}

static void csv_keeps_all_digits_and_text_as_text(void **state) {
    (void)state;
    assert_printed(print_csv, "estimate,value,stderr,low,high\n"
                              "\"d(p,s)\",5.836912,0.000812,5.83532,5.838504\n"
                              "hit[1][1],0,0,0,3.689e-06\n"
                              "hit[1][2],1,0,0.9999963,1\n"
                              "\"'=a\"\"??\",-2,,,\n");
}

static void log_progress(FILE *stream, const Result *result) {
    (void)result;
    ProgressDisplay display = progress_open(stream);
    for (unsigned second = 1; second <= 30; second++)
        progress_report(&display, &(Progress){.replications = UINT64_C(1000) * second,
                                              .seconds = second,
                                              .seconds_left = second < 10 ? NAN : 600,
                                              .label = "x",
                                              .value = 1.2345,
                                              .standard_error = 0.1});
    progress_close(&display);
}

static void a_log_gets_ever_rarer_plain_lines(void **state) {
    (void)state;
    assert_printed(log_progress, "5,000 done in 5 s: x = 1.23 +- 0.10\n"
                                 "10,000 done in 10 s, 10 min left: x = 1.23 +- 0.10\n"
                                 "20,000 done in 20 s, 10 min left: x = 1.23 +- 0.10\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_keep_the_digits_that_their_error_supports),
        cmocka_unit_test(rounding_moves_a_number_by_little_of_its_error),
        cmocka_unit_test(the_table_is_rounded_and_aligned),
        cmocka_unit_test(csv_keeps_all_digits_and_text_as_text),
        cmocka_unit_test(a_log_gets_ever_rarer_plain_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
