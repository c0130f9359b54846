#include "engine/base/decimal.h"

#include <float.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

// Returns the thread's former locale.
static locale_t enter_c_locale(void) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return plain ? uselocale(plain) : (locale_t)0;
}

static void leave_c_locale(locale_t former) {
    if (former)
        freelocale(uselocale(former));
}

double decimal_read(const char *text, const char **end) {
    locale_t former = enter_c_locale();
    const double value = strtod(text, (char **)end);
    leave_c_locale(former);
    return value;
}

char *decimal_write(double value, char out[DECIMAL_SIZE]) {
    locale_t former = enter_c_locale();
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        (void)snprintf(out, DECIMAL_SIZE, "%.*g", digits, value);
        if (strtod(out, NULL) == value)
            break;
    }
    leave_c_locale(former);
    return out;
}
