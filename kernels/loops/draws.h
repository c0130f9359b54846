// Uniforms and normals from Philox4x32-10, laid out as kernels/kernels.h describes.
#pragma once

#include "kernels/loops/operations.h"
#include "kernels/loops/philox.h"

// For blocks whose numbers share their high word.
CROWDED static void uniforms_of_blocks(double *out, Stream stream, uint64_t first_block,
                                       size_t lanes) {
    const size_t count = (lanes + 15) / 16 * 8;
    for (size_t done = 0; done < count; done += VECTOR_LANES) {
        const Bits low = bits_counting_from(first_block + done);
        const Blocks blocks = philox_blocks(low, all_bits(first_block >> 32), stream);
        const Vector first = uniform_from(blocks.first);
        const Vector second = uniform_from(blocks.second);
        EACH_REGISTER {
            const size_t block = done + i * WIDTH;
            if (i * WIDTH >= LANE_GROUP / 2 && block >= count)
                break;
            native_store(out + block / 8 * 16 + block % 8, first.r[i]);
            native_store(out + block / 8 * 16 + block % 8 + 8, second.r[i]);
        }
    }
}

static void uniform_run(double *out, Stream stream, uint64_t first, size_t lanes) {
    const uint64_t period = UINT64_C(1) << 33;
    const uint64_t before_carry = period - first % period;
    uniforms_of_blocks(out, stream, first / 2, lanes < before_carry ? lanes : before_carry);
    if (lanes > before_carry)
        uniforms_of_blocks(out + before_carry, stream, (first + before_carry) / 2,
                           lanes - before_carry);
}

CROWDED static void uniform_list(double *out, Stream stream, const uint64_t *replications,
                                 size_t lanes) {
    for (size_t lane = 0; lane < lanes; lane += VECTOR_LANES) {
        const Bits r = load_bits(replications + lane);
        const Bits number = bits_or(shift_left(shift_right(r, 4), 3), bits_and(r, 7));
        const Blocks blocks = philox_blocks(number, shift_right(number, 32), stream);
        const Mask takes_first = is_zero(from_bits(shift_left(bits_and(r, 8), 52)));
        const Vector half = choose(takes_first, from_bits(blocks.first), from_bits(blocks.second));
        store(out + lane, uniform_from(bits_of(half)));
    }
}

static void to_normals(double *x, size_t lanes) {
    kernel_inverse_normal(x, &(const double *){x}, 0, lanes);
}

static void normal_run(double *out, Stream stream, uint64_t first, size_t lanes) {
    // Whole groups, so that no stale padding takes the slow way through the tails.
    uniform_run(out, stream, first, (lanes + VECTOR_LANES - 1) / VECTOR_LANES * VECTOR_LANES);
    to_normals(out, lanes);
}

static void normal_list(double *out, Stream stream, const uint64_t *replications, size_t lanes) {
    uniform_list(out, stream, replications, lanes);
    to_normals(out, lanes);
}
