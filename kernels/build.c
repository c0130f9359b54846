// All the kernels. Compiled once for each instruction set, with its ISA_HEADER, ISA_NAME and BUILD.
#include "kernels/loops/draws.h"
#include "kernels/loops/indices.h"
#include "kernels/loops/operations.h"
#include "kernels/loops/reductions.h"
#include "kernels/loops/selection.h"
#include "kernels/points/points.h"

#ifdef ONE_LANE
#define LANE_OPERAND(k) all(x[k])
#define DEFINE_LANE_FUNCTION(ID, name, operands)                                                   \
    static double lane_##name(const double *x) {                                                   \
        return op_##name(ARGUMENTS_##operands(LANE_OPERAND)).r[0];                                 \
    }
VECTOR_OPERATIONS(DEFINE_LANE_FUNCTION)
#else
#include "kernels/loops/relay.h"
#endif

#define AS_KERNEL(ID, name, operands) kernel_##name,
#define AS_LANE_FUNCTION(ID, name, operands) lane_##name,

const Build BUILD = {
    .kernels =
        {
            .name = ISA_NAME,
            .operation = {OPERATIONS(AS_KERNEL)},
#ifndef ONE_LANE
            .relay = relay,
#endif
            .uniform_run = uniform_run,
            .normal_run = normal_run,
            .uniform_list = uniform_list,
            .normal_list = normal_list,
            .index_run = index_run,
            .sobol = OF_BUILD(sobol),
            .latin = OF_BUILD(latin),
            .classify = classify,
            .look_up = look_up,
            .extent = extent,
            .sum_powers = sum_powers,
            .sum_products = sum_products,
        },
#ifdef ONE_LANE
    .lane = {VECTOR_OPERATIONS(AS_LANE_FUNCTION)},
#endif
};
