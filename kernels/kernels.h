// Loops over tiles of lanes. Every instruction set gives the same bits.
//
// A tile is an array of doubles, aligned to TILE_ALIGNMENT bytes and allocated to a whole number of
// LANE_GROUPs. A kernel asked for `lanes` may read and write the rest of the last group; what lies
// there, NaN or not, never changes a result within `lanes`. An output may be one of the inputs.
#pragma once

#include "kernels/operations.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TILE_ALIGNMENT = 64, LANE_GROUP = 32, MAX_TILE_LANES = 1024 };

// Changes whenever a (stream, replication) gives another uniform or normal.
enum { STREAM_VERSION = 1 };

// One uniform for each replication. Replication r takes the Philox4x32-10 block with
//   key = (low, high) words of `key`,
//   counter = (low, high) words of 8 floor(r / 16) + r mod 8, then (low, high) words of `address`,
// and of it words (0, 1) if r mod 16 < 8, else words (2, 3). With the first word as the low half,
// their low 52 bits k give the uniform (k + 1/2) / 2^52.
typedef struct {
    uint64_t key;
    uint64_t address;
} Stream;

// Bit i of `scalars` says that in[i] points to one double, which serves every lane.
typedef void OperationKernel(double *out, const double *const *in, unsigned scalars, size_t lanes);

#define AS_RELAYED(ID, name, operands) RELAYED_##ID,
enum { RELAYED_OPERATIONS(AS_RELAYED) RELAYED_COUNT };
#undef AS_RELAYED

// One operation of a relay. Its operand at `place` is the result of the leg before, or for the
// first leg a tile. A relay reads and writes whole RELAY_GROUPs of lanes.
typedef struct {
    uint8_t relayed, place, scalars;
    const double *in[3];
} Leg;

enum { RELAY_GROUP = 128 };

// Draws for replications first, first + 1, ...; `first` is a multiple of LANE_GROUP.
typedef void RunKernel(double *out, Stream stream, uint64_t first, size_t lanes);

// Draws for any replications, listed in an array that is aligned and padded like a tile.
typedef void ListKernel(double *out, Stream stream, const uint64_t *replications, size_t lanes);

// Whole numbers from 1 to `size`, for a run of replications as above. Replication r takes word
// floor(r / 8) mod 4 of the block numbered 8 floor(r / 32) + r mod 8, and gets
// 1 + floor(size * word / 2^32). So the chances differ by a share of up to size / 2^32.
typedef void IndexKernel(double *out, Stream stream, uint64_t first, size_t lanes, uint32_t size);

// One dimension of a randomized point set. Replication r is point r / randomizations (below 2^32)
// of randomization r % randomizations. Each (key, dimension, randomization) has its own scramble.
typedef struct {
    uint64_t key;
    uint64_t randomizations;
    uint64_t size;      // the points of a Latin hypercube, from 1 to 2^32
    uint32_t dimension; // from 0; below SOBOL_DIMENSIONS for Sobol points
} Coordinate;

enum { SOBOL_DIMENSIONS = 3667 };

// Uniforms (k + 1/2) / 2^52 for replications first, first + 1, ...; `first` is any number.
typedef void PointKernel(double *out, const Coordinate *coordinate, uint64_t first, size_t lanes);

typedef struct {
    double min, max, sum; // meaningless unless `finite`; the sum may overflow
    uint64_t nonzero;
    bool finite;
} Extent;

// Stands for the deviations x[i] * scale - centre; the scale is a power of two.
typedef struct {
    const double *x;
    double scale, centre;
} Deviations;

typedef struct {
    const char *name;
    OperationKernel *operation[OPERATION_COUNT];
    // NULL without vectors, where it would gain nothing.
    void (*relay)(double *out, const Leg *legs, size_t count, size_t lanes);

    // A normal is the INVERSE_NORMAL of the uniform.
    RunKernel *uniform_run, *normal_run;
    ListKernel *uniform_list, *normal_list;
    IndexKernel *index_run;
    PointKernel *sobol, *latin;

    // Sets bit i of `truths` where x[i] is neither 0 nor NaN, and of `nans` where it is NaN. Writes
    // ceil(lanes / 64) words of each, with no bit set beyond `lanes`.
    void (*classify)(const double *x, size_t lanes, uint64_t *truths, uint64_t *nans);

    // out[i] = table[index[i] - 1], with the index first brought into 1..size (a NaN to 1).
    void (*look_up)(double *out, const double *table, size_t size, const double *index,
                    size_t lanes);

    // Reductions take any count above 0 at any alignment, and read nothing beyond it. They add in
    // one order, whatever the vector width.
    Extent (*extent)(const double *x, size_t count);
    void (*sum_powers)(Deviations d, size_t count, double sums[4]); // of d, d^2, d^3, d^4
    double (*sum_products)(Deviations a, Deviations b, size_t count);
} Kernels;

// The kernels named "avx512", "avx2", "neon" or "scalar", or the fastest for "auto". NULL if this
// build or this processor lacks them.
const Kernels *kernels_find(const char *name);
