// Philox4x32-10, a block to a lane.
#pragma once

#include "kernels/isa/vector.h"
#include "kernels/kernels.h"

#include <Random123/philox.h>
#include <string.h>

// One block's two halves, of 64 random bits each, in every lane.
typedef struct {
    Bits first, second;
} Blocks;

// A block's four words. Each sits in the low half of a lane, and the high half is to be ignored.
typedef struct {
    Bits word[4];
} Words;

#ifdef ONE_LANE
INLINE Words philox_words(Bits low, Bits high, Stream stream) {
    const philox4x32_key_t key = {{(uint32_t)stream.key, (uint32_t)(stream.key >> 32)}};
    const philox4x32_ctr_t counter = {{(uint32_t)low.r[0], (uint32_t)high.r[0],
                                       (uint32_t)stream.address, (uint32_t)(stream.address >> 32)}};
    const philox4x32_ctr_t block = philox4x32(counter, key);
    return (Words){
        {all_bits(block.v[0]), all_bits(block.v[1]), all_bits(block.v[2]), all_bits(block.v[3])}};
}

INLINE NativeBits native_join_words(NativeBits low, NativeBits high) {
    return low | high << 32;
}
#else
// The rounds are unrolled so that the compiler lifts the keys, and what else all blocks share, out
// of the caller's loop.
INLINE Words philox_words(Bits low, Bits high, Stream stream) {
    Bits word[4] = {low, high, all_bits(stream.address), all_bits(stream.address >> 32)};
    const NativeBits zero = {0};
    UNROLLED for (uint64_t round = 0; round < 10; round++) {
        const NativeBits key0 = zero + (stream.key + round * PHILOX_W32_0);
        const NativeBits key1 = zero + ((stream.key >> 32) + round * PHILOX_W32_1);
        EACH_REGISTER {
            const NativeBits product0 = native_word_product(word[0].r[i], zero + PHILOX_M4x32_0);
            const NativeBits product1 = native_word_product(word[2].r[i], zero + PHILOX_M4x32_1);
            word[0].r[i] = native_xor3(native_high_word(product1), word[1].r[i], key0);
            word[1].r[i] = product1;
            word[2].r[i] = native_xor3(native_high_word(product0), word[3].r[i], key1);
            word[3].r[i] = product0;
        }
    }
    return (Words){{word[0], word[1], word[2], word[3]}};
}
#endif

INLINE Blocks philox_blocks(Bits low, Bits high, Stream stream) {
    const Words words = philox_words(low, high, stream);
    const Bits *word = words.word;
    Blocks blocks;
    EACH_REGISTER {
        blocks.first.r[i] = native_join_words(word[0].r[i], word[1].r[i]);
        blocks.second.r[i] = native_join_words(word[2].r[i], word[3].r[i]);
    }
    return blocks;
}

INLINE Vector uniform_from(Bits random) {
    return sub(mantissa(random), all(1 - 0x1p-53));
}

INLINE Bits load_bits(const uint64_t *x) {
    Bits bits;
    EACH_REGISTER memcpy(&bits.r[i], x + i * WIDTH, sizeof bits.r[i]);
    return bits;
}

INLINE Bits bits_counting_from(uint64_t first) {
    static const uint64_t steps[LANE_GROUP] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                               11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                               22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
    return bits_add(all_bits(first), load_bits(steps));
}

INLINE void store_bits(uint64_t *out, Bits bits) {
    EACH_REGISTER memcpy(out + i * WIDTH, &bits.r[i], sizeof bits.r[i]);
}
