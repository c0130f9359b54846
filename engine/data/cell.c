#include "engine/data/cell.h"

#include "engine/base/arena.h"
#include "engine/base/decimal.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MOST_DIGITS = 800, MOST_EXACT_DIGITS = 19 };

// digits * 10^exponent
typedef struct {
    char digits[MOST_DIGITS + 16];
    size_t count;
    uint64_t whole; // the digits, if at most 19 of them follow the leading zeros
    size_t significant;
    int exponent;
} Figure;

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

// Passes over the first of the words that the text starts with, and gives its number from 1.
static unsigned take(const char **text, const char *const *words) {
    for (unsigned i = 0; words[i]; i++) {
        if (**text == *words[i] && strncmp(*text, words[i], strlen(words[i])) == 0) {
            *text += strlen(words[i]);
            return i + 1;
        }
    }
    return 0;
}

unsigned blank_size(const char *text) {
    static const char *const WIDE[] = {"\u00A0", "\u2007", "\u2009", "\u202F", "\u200B",
                                       "\u200E", "\u200F", "\u3000", "\uFEFF", NULL};
    if ((unsigned char)*text < 0x80)
        return *text == ' ' || *text == '\t';
    const char *after = text;
    take(&after, WIDE);
    return (unsigned)(after - text);
}

static size_t take_digits(const char **text, Figure *figure) {
    const char *start = *text;
    const char *at = start;
    size_t count = figure->count;
    size_t significant = figure->significant;
    uint64_t whole = figure->whole;
    for (; is_digit(*at) && count < MOST_DIGITS; at++) {
        figure->digits[count++] = *at;
        whole = 10 * whole + (uint64_t)(*at - '0');
        significant += significant || whole;
    }
    figure->count = count;
    figure->significant = significant;
    figure->whole = whole;
    *text = at;
    return (size_t)(at - start);
}

// Marks that group digits and are never decimal.
static size_t spacer_size(const char *text) {
    if (*text == '\'')
        return 1;
    return strncmp(text, "\u2019", 3) == 0 ? 3 : blank_size(text);
}

static size_t count_digits(const char *text) {
    size_t count = 0;
    while (is_digit(text[count]))
        count++;
    return count;
}

// Takes groups of three digits after the same mark, and counts them. In India all but the last
// have two.
static size_t take_groups(const char **text, Figure *figure, size_t mark_size) {
    const char *mark = *text;
    size_t groups = 0;
    for (; strncmp(*text, mark, mark_size) == 0; groups++) {
        const char *group = *text + mark_size;
        const size_t count = count_digits(group);
        if (count != 3 &&
            (count != 2 || *mark != ',' || group[2] != ',' || count_digits(group + 3) < 2))
            break;
        *text = group;
        take_digits(text, figure);
        if (count == 2 && count_digits(*text + 1) == 2 && (*text)[3] != ',')
            return SIZE_MAX;
    }
    return groups;
}

static bool is_mark(char c) {
    return c == '.' || c == ',';
}

static bool take_mantissa(const char **text, Figure *figure, Cell *cell) {
    const size_t leading = take_digits(text, figure);
    const bool may_group = leading >= 1 && leading <= 3 && figure->digits[0] != '0';
    const char mark = **text;
    if (may_group && is_mark(mark) && is_mark((*text)[1 + count_digits(*text + 1)])) {
        const size_t groups = take_groups(text, figure, 1);
        cell->decimal = mark == '.' ? ',' : '.';
        if (groups == 0 || groups == SIZE_MAX || **text == mark)
            return false;
    } else if (may_group && mark && !is_mark(mark) && spacer_size(*text)) {
        take_groups(text, figure, spacer_size(*text));
    }
    if (is_mark(**text)) {
        const bool grouped = figure->count > leading;
        cell->decimal = *(*text)++;
        figure->exponent = -(int)take_digits(text, figure);
        cell->doubtful = may_group && !grouped && figure->exponent == -3;
    }
    return figure->count > 0;
}

static const char *const MINUS[] = {"-", "\u2212", "\u2013", NULL};

static bool take_exponent(const char **text, Figure *figure) {
    if ((**text | 0x20) != 'e' && (**text | 0x20) != 'd') // Fortran writes 1.5D+03
        return false;
    const char *at = *text + 1;
    const bool negative = take(&at, MINUS);
    at += !negative && *at == '+';
    if (!is_digit(*at) || ((**text | 0x20) == 'd' && at == *text + 1))
        return false;
    int exponent = 0;
    for (; is_digit(*at); at++)
        exponent = exponent < 100000 ? 10 * exponent + (*at - '0') : exponent;
    figure->exponent += negative ? -exponent : exponent;
    *text = at;
    return true;
}

__extension__ typedef unsigned __int128 Wide;

// whole / 10^places, for 1 to 27 places. The quotient by 5^places gets 63 or 64 bits, and its last
// stands for any remainder, so that it is rounded only once.
static double divide_exactly(uint64_t whole, int places) {
    uint64_t divisor = 1;
    for (int i = 0; i < places; i++)
        divisor *= 5;
    const int shift = 63 + __builtin_clzll(whole) - __builtin_clzll(divisor);
    const Wide dividend = (Wide)whole << (unsigned)shift;
    const uint64_t quotient = (uint64_t)(dividend / divisor);
    return ldexp((double)(quotient | ((Wide)quotient * divisor != dividend)), -shift - places);
}

// strtod would take most of the time of reading a file, so it gets only the rare cases.
static double nearest_double(Figure *figure) {
    static const double TENS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    const int exponent = figure->exponent;
    if (figure->significant <= 15 && exponent >= -22 && exponent <= 22)
        return exponent < 0 ? (double)figure->whole / TENS[-exponent]
                            : (double)figure->whole * TENS[exponent];
    if (figure->significant <= MOST_EXACT_DIGITS && figure->whole && exponent < 0 &&
        exponent >= -27)
        return divide_exactly(figure->whole, -exponent);
    (void)snprintf(figure->digits + figure->count, 16, "e%d", exponent);
    return decimal_read(figure->digits, NULL);
}

static void skip_blanks(const char **text) {
    while (blank_size(*text))
        *text += blank_size(*text);
}

static void take_currency(const char **text, Cell *cell) {
    static const char *const SIGNS[] = {"$", "\u20AC", "\u00A3", "\u00A5", "\u20B9", NULL};
    skip_blanks(text);
    if (!cell->currency)
        cell->currency = (uint8_t)take(text, SIGNS);
    skip_blanks(text);
}

// Passes over what may stand before the digits, and says if it makes the number negative.
static bool take_prefix(const char **text, Cell *cell, bool *bracketed) {
    take_currency(text, cell);
    *bracketed = **text == '('; // as accountants write a loss
    const bool negative = *bracketed || take(text, MINUS);
    *text += *bracketed || (!negative && **text == '+');
    take_currency(text, cell);
    return negative;
}

static bool read_number(const char *text, Cell *cell) {
    Figure figure; // too large to clear for each cell
    figure.count = figure.significant = figure.whole = 0;
    figure.exponent = 0;
    bool bracketed = false;
    bool negative = *text == '-';
    if (is_digit(text[negative]))
        text += negative;
    else
        negative = take_prefix(&text, cell, &bracketed);
    if (!take_mantissa(&text, &figure, cell))
        return false;
    if (*text) {
        const bool scaled = take_exponent(&text, &figure);
        take_currency(&text, cell);
        const bool percent = *text == '%';
        figure.exponent -= 2 * percent;
        const bool debit = *text == '-' && !negative && !scaled; // as ledgers write it
        negative = negative || debit;
        text += percent || debit;
        cell->doubtful = cell->doubtful && !scaled && !percent;
    }
    if (bracketed ? strcmp(text, ")") != 0 : *text != '\0')
        return false;
    const double size = nearest_double(&figure);
    cell->value = negative ? 0 - size : size; // -0.00 is how a rounded 0 is shown
    cell->kind = isinf(size) ? CELL_TOO_LARGE : CELL_NUMBER;
    return true;
}

Cell cell_read(const char *text) {
    static const struct {
        const char *word;
        double value;
    } WORDS[] = {
        {"", NAN},
        {"NA", NAN},
        {"N/A", NAN},
        {"NaN", NAN},
        {"-NaN", NAN},
        {"null", NAN},
        {"None", NAN},
        {"missing", NAN},
        {"#N/A", NAN},
        {"#NV", NAN},
        {"<NA>", NAN},
        {"n.a.", NAN},
        {"\\N", NAN},
        {"?", NAN},
        {".", NAN},
        {"..", NAN},
        {"-", NAN},
        {"--", NAN},
        {"\u2013", NAN},
        {"\u2014", NAN},
        {"true", 1},
        {"false", 0},
        {"inf", INFINITY},
        {"+inf", INFINITY},
        {"-inf", -INFINITY},
        {"Infinity", INFINITY},
        {"-Infinity", -INFINITY},
    };
    Cell cell = {0};
    if (read_number(text, &cell))
        return cell;
    for (size_t i = 0; i < COUNT_OF(WORDS); i++)
        if (strcasecmp(text, WORDS[i].word) == 0)
            return (Cell){.kind = isnan(WORDS[i].value) ? CELL_MISSING : CELL_NUMBER,
                          .value = WORDS[i].value};
    return (Cell){.kind = CELL_TEXT};
}
