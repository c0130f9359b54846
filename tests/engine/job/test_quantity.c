#include "engine/job/job.h"
#include "engine/job/quantity.h"
#include "tests/testing.h"

static void counts_are_exact(void **state) {
    (void)state;
    static const struct {
        const char *text;
        uint64_t count;
    } GOOD[] = {{"0", 0},
                {"1e8", 100000000},
                {"100_000_003", 100000003},
                {"2^20", 1048576},
                {"2.5E+6", 2500000},
                {"1000.0", 1000},
                {"1200e-2", 12},
                {"2^53", MAX_COUNT},
                {"9.007199254740991e15", MAX_COUNT - 1},
                {"1^99999999999", 1},
                {"0xff", 255}};
    for (size_t i = 0; i < COUNT_OF(GOOD); i++) {
        uint64_t count = 1234;
        assert_null(parse_count(GOOD[i].text, &count));
        assert_int_equal(count, GOOD[i].count);
    }
    static const char *const BAD[] = {"",
                                      "-1",
                                      "1.5",
                                      "1e-1",
                                      "1.0000000000000001",
                                      "2^54",
                                      "2^",
                                      "9007199254740993",
                                      "18446744073709551617",
                                      "1e999999999999",
                                      "1e",
                                      "1_",
                                      "inf",
                                      "1 000"};
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        assert_non_null(parse_count(BAD[i], &(uint64_t){0}));
}

typedef struct {
    const char *text;
    double value; // NaN if it is refused
} Reading;

static void check_readings(const char *(*parse)(const char *, double *), const Reading *readings) {
    for (const Reading *reading = readings; reading->text; reading++) {
        double value = 0;
        const bool refused = parse(reading->text, &value) != NULL;
        if (refused ? !isnan(reading->value) : value != reading->value)
            fail_msg("'%s' gives %g", reading->text, refused ? (double)NAN : value);
    }
}

static void numbers_are_decimal(void **state) {
    (void)state;
    static const Reading READINGS[] = {{"-.5", -0.5},  {"+1_000.25", 1000.25},
                                       {"1e-3", 1e-3}, {"-.inf", -INFINITY},
                                       {"-2^2", -4},   {"0", 0},
                                       {"nan", NAN},   {"1e999", NAN},
                                       {"--1", NAN},   {"-+1", NAN},
                                       {"0x1p3", NAN}, {"1,5", NAN},
                                       {"010", NAN},   {".", NAN},
                                       {"", NAN},      {0}};
    check_readings(parse_number, READINGS);
}

static void times_take_units(void **state) {
    (void)state;
    static const Reading READINGS[] = {
        {"90", 90},     {"90s", 90},   {"1.5m", 90}, {"2 hours", 7200}, {"1h30m", 5400},
        {"500ms", 0.5}, {"1h30", NAN}, {"0", NAN},   {"-1s", NAN},      {"m", NAN},
        {"1y", NAN},    {"", NAN},     {0}};
    check_readings(parse_seconds, READINGS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_are_exact),
        cmocka_unit_test(numbers_are_decimal),
        cmocka_unit_test(times_take_units),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
