#include "kernels/builds.h"
#include "kernels/special/special.h"

#define AS_DESCRIPTION(ID, name, operands) {#name, operands},
static const struct {
    const char *name;
    unsigned operands;
} descriptions[] = {OPERATIONS(AS_DESCRIPTION)};

const char *operation_name(Operation operation) {
    return descriptions[operation].name;
}

unsigned operation_operands(Operation operation) {
    return descriptions[operation].operands;
}

// Scalars are read before the loop, as the output may overwrite them.
#define FIRST_LANE(k) *in[k]
#define THIS_LANE(k) (scalars >> (k)&1 ? first[k] : in[k][lane])
#define DEFINE_SPECIAL_KERNEL(ID, name, operands)                                                  \
    void kernel_##name(double *out, const double *const *in, unsigned scalars, size_t lanes) {     \
        const double first[] = {ARGUMENTS_##operands(FIRST_LANE)};                                 \
        for (size_t lane = 0; lane < lanes; lane++)                                                \
            out[lane] = special_##name(ARGUMENTS_##operands(THIS_LANE));                           \
    }
SPECIAL_OPERATIONS(DEFINE_SPECIAL_KERNEL)

#define GIVEN(k) operands[k]
#define AS_SPECIAL_CASE(ID, name, count)                                                           \
    case OP_##ID: return special_##name(ARGUMENTS_##count(GIVEN));

double operation_apply(Operation operation, const double *operands) {
    switch (operation) {
        SPECIAL_OPERATIONS(AS_SPECIAL_CASE)
    default: return fastest_scalar_build()->lane[operation](operands);
    }
}
