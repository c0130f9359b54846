// Hashes. Draws take their addresses from these, so a change needs a new STREAM_VERSION.
#pragma once

#include <stdint.h>

// SplitMix64's finaliser: a bijection in which every bit of x moves every bit of the result.
static inline uint64_t hash_mix(uint64_t x) {
    x = (x ^ (x >> 30U)) * 0xBF58476D1CE4E5B9U;
    x = (x ^ (x >> 27U)) * 0x94D049BB133111EBU;
    return x ^ (x >> 31U);
}

static inline uint64_t hash_pair(uint64_t a, uint64_t b) {
    return hash_mix(hash_mix(a + 0x9E3779B97F4A7C15U) + b);
}

static inline uint64_t hash_text(const char *text) {
    uint64_t hash = 0;
    for (; *text; text++)
        hash = hash_pair(hash, (unsigned char)*text);
    return hash;
}
