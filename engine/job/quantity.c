#include "engine/job/quantity.h"

#include "engine/base/decimal.h"
#include "engine/job/job.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { NUMERAL_SIZE = 400 };

static const char DIGITS[] = "0123456789";
static const char TOO_LARGE[] = "the limit is 2^53";
static const char NOT_WHOLE[] = "it has a fraction";

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

// Copies the text without the underscores between its digits. False if it is too long.
static bool strip_separators(const char *text, char numeral[NUMERAL_SIZE]) {
    size_t length = 0;
    for (size_t i = 0; text[i]; i++) {
        if (length + 1 == NUMERAL_SIZE)
            return false;
        if (!(text[i] == '_' && i > 0 && is_digit(text[i - 1]) && is_digit(text[i + 1])))
            numeral[length++] = text[i];
    }
    numeral[length] = '\0';
    return true;
}

static const char *advise(const char *text) {
    if (!strpbrk(text, DIGITS))
        return "";
    if (strchr(text, ','))
        return "use a point for decimals, _ between thousands, and [ ] around a list";
    if (strchr(text, '%'))
        return "write 5% as 0.05";
    if (strstr(text, "\xE2\x88\x92") || strstr(text, "\xE2\x80\x93"))
        return "type a plain - for the minus sign";
    if (strpbrk(text, "*/("))
        return "arithmetic belongs in the model";
    return "write it like 2500, 2_500 or 2.5e3";
}

// Reads an unsigned decimal, and none of the other forms that strtod knows.
static bool scan_decimal(const char *text, double *value, const char **end) {
    *value = decimal_read(text, end);
    return (is_digit(*text) || *text == '.') && *end > text &&
           text + strspn(text, "0123456789.eE+-") >= *end;
}

static bool is_decimal(const char *text, double *value) {
    const char *end = NULL;
    return scan_decimal(text, value, &end) && *end == '\0';
}

static const char *multiply_by_power(uint64_t *count, uint64_t base, uint64_t exponent) {
    for (uint64_t i = 0; i<exponent && * count> 0 && base != 1; i++) {
        if (base > MAX_COUNT / *count)
            return TOO_LARGE;
        *count *= base;
    }
    return NULL;
}

// In integers, since a double would round 2^53 + 1, or 1.0000000000000001, into a count.
static const char *decimal_count(const char *decimal, uint64_t *count) {
    const size_t length = strcspn(decimal, "eE");
    const size_t point = strcspn(decimal, ".eE");
    const double exponent = decimal[length] ? decimal_read(decimal + length + 1, NULL) : 0;
    *count = 0;
    for (size_t i = 0; i < length; i++) {
        if (i == point || decimal[i] == '0')
            continue;
        const double power = exponent + (double)point - (double)i - (i < point);
        if (power < 0)
            return NOT_WHOLE;
        uint64_t term = (uint64_t)(decimal[i] - '0');
        if (power > 16 || multiply_by_power(&term, 10, (uint64_t)power))
            return TOO_LARGE;
        *count += term;
    }
    return NULL;
}

static bool is_run_of(const char *text, const char *characters) {
    return *text && text[strspn(text, characters)] == '\0';
}

static const char *unsigned_count(const char *numeral, uint64_t *count) {
    const size_t digits = strspn(numeral, DIGITS);
    double value = 0;
    if (digits && numeral[digits] == '^' && is_run_of(numeral + digits + 1, DIGITS)) {
        *count = 1;
        return multiply_by_power(count, strtoull(numeral, NULL, 10),
                                 strtoull(numeral + digits + 1, NULL, 10));
    }
    if (strncmp(numeral, "0x", 2) == 0 && is_run_of(numeral + 2, "0123456789abcdefABCDEF")) {
        *count = strtoull(numeral, NULL, 16);
        return NULL;
    }
    return is_decimal(numeral, &value) ? decimal_count(numeral, count) : advise(numeral);
}

const char *parse_count(const char *text, uint64_t *count) {
    char numeral[NUMERAL_SIZE] = {0};
    if (*text == '-' || !strip_separators(text + (*text == '+'), numeral))
        return "";
    const char *fault = unsigned_count(numeral, count);
    return !fault && *count > MAX_COUNT ? TOO_LARGE : fault;
}

static const char *unsigned_number(const char *numeral, double *number) {
    if (strcasecmp(numeral + (*numeral == '.'), "inf") == 0) {
        *number = INFINITY;
        return NULL;
    }
    // [1,050] would silently be two numbers, and older YAML reads 050 as 40.
    if (numeral[0] == '0' && is_digit(numeral[1]))
        return "leave out leading zeros, and write no comma within a number";
    if (is_decimal(numeral, number))
        return isinf(*number) ? "it is too large for a double" : NULL;
    uint64_t count = 0;
    const char *fault = parse_count(numeral, &count);
    *number = (double)count;
    return fault;
}

const char *parse_number(const char *text, double *number) {
    char numeral[NUMERAL_SIZE] = {0};
    if (strcasecmp(text, "true") == 0 || strcasecmp(text, "false") == 0)
        return "write 1 for true and 0 for false";
    if (!strip_separators(text + (*text == '-' || *text == '+'), numeral) || *numeral == '+')
        return "";
    const char *fault = unsigned_number(numeral, number);
    if (!fault && *text == '-')
        *number = -*number;
    return fault;
}

// 0 if it is no unit.
static double unit_seconds(const char *unit, size_t length) {
    static const struct {
        const char *name;
        double seconds;
    } UNITS[] = {{"ms", 1e-3},   {"s", 1},        {"sec", 1},     {"second", 1},   {"seconds", 1},
                 {"m", 60},      {"min", 60},     {"minute", 60}, {"minutes", 60}, {"h", 3600},
                 {"hour", 3600}, {"hours", 3600}, {"d", 86400},   {"day", 86400},  {"days", 86400}};
    for (size_t i = 0; i < COUNT_OF(UNITS); i++)
        if (strlen(UNITS[i].name) == length && strncasecmp(unit, UNITS[i].name, length) == 0)
            return UNITS[i].seconds;
    return 0;
}

const char *parse_seconds(const char *text, double *seconds) {
    static const char ADVICE[] = "write it like 90s, 10m, 2h or 1h30m";
    char numeral[NUMERAL_SIZE] = {0};
    if (!strip_separators(text, numeral))
        return ADVICE;
    if (!is_decimal(numeral, seconds)) {
        *seconds = 0;
        for (const char *at = numeral; *at; at += strspn(at, " ")) {
            double amount = 0;
            if (!scan_decimal(at, &amount, &at))
                return ADVICE;
            at += strspn(at, " ");
            const size_t length = strcspn(at, "0123456789. ");
            if (unit_seconds(at, length) == 0)
                return ADVICE;
            *seconds += amount * unit_seconds(at, length);
            at += length;
        }
    }
    return *seconds > 0 && isfinite(*seconds) ? NULL : "it must be above 0 and finite";
}
