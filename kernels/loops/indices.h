// Random rows of a table, four to a Philox block, laid out as kernels/kernels.h describes.
#pragma once

#include "kernels/loops/philox.h"

// 1 + floor(size * word / 2^32), for the word in the low half of each lane.
INLINE Native index_from(NativeBits word, uint32_t size) {
    const NativeBits below = native_word_product(word, (NativeBits){0} + size) >> 32;
    return native_from_bits(below | native_bits(native_all(0x1p52))) - native_all(0x1p52 - 1);
}

// For blocks whose numbers share their high word.
CROWDED static void indices_of_blocks(double *out, Stream stream, uint64_t first_block,
                                      size_t lanes, uint32_t size) {
    const size_t count = (lanes + 31) / 32 * 8;
    for (size_t done = 0; done < count; done += VECTOR_LANES) {
        const Bits low = bits_counting_from(first_block + done);
        const Words words = philox_words(low, all_bits(first_block >> 32), stream);
        EACH_REGISTER {
            const size_t block = done + i * WIDTH;
            if (i * WIDTH >= LANE_GROUP / 4 && block >= count)
                break;
            UNROLLED for (size_t k = 0; k < 4; k++) {
                native_store(out + block / 8 * 32 + block % 8 + 8 * k,
                             index_from(words.word[k].r[i], size));
            }
        }
    }
}

static void index_run(double *out, Stream stream, uint64_t first, size_t lanes, uint32_t size) {
    const uint64_t period = UINT64_C(1) << 34;
    const uint64_t before_carry = period - first % period;
    indices_of_blocks(out, stream, first / 4, lanes < before_carry ? lanes : before_carry, size);
    if (lanes > before_carry)
        indices_of_blocks(out + before_carry, stream, (first + before_carry) / 4,
                          lanes - before_carry, size);
}
