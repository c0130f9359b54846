// A run of cheap operations, each of which hands its result to the next in registers. Alone, each
// would spend most of its time storing that result.
#pragma once

#include "kernels/loops/operations.h"

// As many as leave registers for the operands.
enum { BATON_VECTORS = WIDTH == 8 ? 4 : 2 };
_Static_assert(RELAY_GROUP % (BATON_VECTORS * VECTOR_LANES) == 0, "a relay stays within its group");

#define EACH_VECTOR UNROLLED for (size_t v = 0; v < BATON_VECTORS; v++)

// Hidden from the compiler, which would otherwise keep an offset in memory for each register.
INLINE const double *leg_start(const Leg *leg, unsigned k, unsigned scalars, size_t lane) {
    const double *start = leg->in[k] + (scalars >> k & 1 ? 0 : lane);
    __asm__("" : "+r"(start));
    return start;
}

// A case is an operation, the baton's place among its operands, and which of the others are
// scalars.
#define LEG_KEY(ID, place, scalars) (RELAYED_##ID * 24 + (place)*8 + (scalars))
#define LEG_START(k) leg_start(leg, k, scalars, lane)
#define LEG_OPERAND(k)                                                                             \
    ((k) == place ? baton[v] : scalars >> (k)&1 ? all(*at[k]) : load(at[k] + v * VECTOR_LANES))
#define LEG(ID, name, operands, where, which)                                                      \
    case LEG_KEY(ID, where, which): {                                                              \
        const unsigned place = where;                                                              \
        const unsigned scalars = which;                                                            \
        const double *const at[] = {ARGUMENTS_##operands(LEG_START)};                              \
        EACH_VECTOR baton[v] = op_##name(ARGUMENTS_##operands(LEG_OPERAND));                       \
    } break;

// clang-format off
#define LEGS_1(...) LEG(__VA_ARGS__, 0, 0)
#define LEGS_2(...)                                                                                \
    LEG(__VA_ARGS__, 0, 0) LEG(__VA_ARGS__, 0, 2) LEG(__VA_ARGS__, 1, 0) LEG(__VA_ARGS__, 1, 1)
#define LEGS_3(...)                                                                                \
    LEGS_2(__VA_ARGS__)                                                                            \
    LEG(__VA_ARGS__, 0, 4) LEG(__VA_ARGS__, 0, 6) LEG(__VA_ARGS__, 1, 4) LEG(__VA_ARGS__, 1, 5)    \
    LEG(__VA_ARGS__, 2, 0) LEG(__VA_ARGS__, 2, 1) LEG(__VA_ARGS__, 2, 2) LEG(__VA_ARGS__, 2, 3)
// clang-format on
#define LEGS(ID, name, operands) LEGS_##operands(ID, name, operands)

// NOLINTNEXTLINE(readability-function-size,readability-function-cognitive-complexity): one table
static void relay(double *out, const Leg *legs, size_t count, size_t lanes) {
    const double *start = legs->in[legs->place];
    for (size_t lane = 0; lane < lanes; lane += (size_t)BATON_VECTORS * VECTOR_LANES) {
        Vector baton[BATON_VECTORS];
        EACH_VECTOR baton[v] = load(start + lane + v * VECTOR_LANES);
        for (const Leg *leg = legs; leg < legs + count; leg++) {
            switch (leg->relayed * 24 + leg->place * 8 + leg->scalars) {
                RELAYED_OPERATIONS(LEGS)
            default: __builtin_unreachable();
            }
        }
        EACH_VECTOR store(out + lane + v * VECTOR_LANES, baton[v]);
    }
}
