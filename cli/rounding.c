#include "cli/rounding.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXACT_DIGITS = 15, UNKNOWN_DIGITS = 6 };

// The power of ten of the first digit, once the number is rounded to so many.
static int leading_place(double number, int digits) {
    char text[ROUNDED_SIZE];
    (void)snprintf(text, sizeof text, "%.*e", digits - 1, number);
    return (int)strtol(strchr(text, 'e') + 1, NULL, 10);
}

static void format_to_place(double number, int place, char out[ROUNDED_SIZE]) {
    const double unit = pow(10, place);
    if (fabs(number) < unit) // which also avoids "-0.00"
        number = fabs(number) <= unit / 2 ? 0 : copysign(unit, number);
    int first = number == 0 ? place + 1 : leading_place(number, DBL_DIG);
    if (place <= first - DBL_DECIMAL_DIG)
        place = first - DBL_DECIMAL_DIG + 1;
    if (place > first)
        first = place;
    if (place <= 0 && (first >= -4 || place >= -7))
        (void)snprintf(out, ROUNDED_SIZE, "%.*f", -place, number);
    else if (place > 0 && first < 10)
        (void)snprintf(out, ROUNDED_SIZE, "%.0f", round(number / unit) * unit);
    else
        (void)snprintf(out, ROUNDED_SIZE, number == 0 ? "%.*g" : "%.*e", first - place, number);
}

char *format_rounded(double number, double error, char out[ROUNDED_SIZE]) {
    if (isnan(number))
        (void)snprintf(out, ROUNDED_SIZE, "-");
    else if (isfinite(number) && isfinite(error) && error > 0)
        format_to_place(number, leading_place(error, 2) - 1, out);
    else
        (void)snprintf(out, ROUNDED_SIZE, "%.*g", error == 0 ? EXACT_DIGITS : UNKNOWN_DIGITS,
                       number + 0.0);
    return out;
}
