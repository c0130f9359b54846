// 64-bit FNV-1a, which notices accidents but not forgery.
#pragma once

#include <stddef.h>
#include <stdint.h>

#define CHECKSUM_START UINT64_C(14695981039346656037)

static inline uint64_t checksum_byte(uint64_t sum, unsigned char byte) {
    return (sum ^ byte) * UINT64_C(1099511628211);
}

// Takes in the closing NUL too.
static inline uint64_t checksum_text(uint64_t sum, const char *text) {
    for (; *text; text++)
        sum = checksum_byte(sum, (unsigned char)*text);
    return checksum_byte(sum, 0);
}

// Low byte first, on any machine.
static inline uint64_t checksum_word(uint64_t sum, uint64_t word) {
    for (unsigned shift = 0; shift < 64; shift += 8)
        sum = checksum_byte(sum, (unsigned char)(word >> shift));
    return sum;
}
