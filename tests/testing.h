// cmocka, with the headers that it needs first, and the assertions that it lacks.
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#define assert_near(got, wanted, tolerance)                                                        \
    do {                                                                                           \
        const double got_ = (got);                                                                 \
        const double wanted_ = (wanted);                                                           \
        if (!(got_ == wanted_ || fabs(got_ - wanted_) <= (tolerance)))                             \
            fail_msg("%s is %.17g, wanted %.17g", #got, got_, wanted_);                            \
    } while (0)

#define assert_contains(text, part)                                                                \
    do {                                                                                           \
        if (!strstr((text), (part)))                                                               \
            fail_msg("\"%s\" lacks \"%s\"", (text), (part));                                       \
    } while (0)
