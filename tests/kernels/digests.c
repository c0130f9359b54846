// Prints a digest of each kernel's results on seeded arguments, for comparing two machines.
// Usage: digests ISA
#include "kernels/special/curve.h"
#include "tests/kernels/samples.h"

#include <inttypes.h>
#include <stdio.h>

static void absorb(uint64_t *digest, const double *x, size_t count) {
    for (size_t i = 0; i < count; i++) {
        *digest ^= canonical_bits(x[i]);
        *digest = random_bits(digest);
    }
}

static uint64_t operation_digest(const Kernels *kernels, Operation operation) {
    uint64_t seed = 1;
    uint64_t digest = 0;
    const bool is_special = (int)operation >= VECTOR_OPERATION_COUNT;
    for (unsigned round = 0; round < 64; round++) {
        Tile in[MAX_OPERANDS];
        for (unsigned k = 0; k < MAX_OPERANDS; k++)
            in[k] = random_tile(&seed, is_special ? 1 : round + k * (round / SAMPLE_KINDS));
        const size_t lanes = is_special ? 2 : LANES;
        kernels->operation[operation](in[0].x,
                                      (const double *[]){in[0].x, in[1].x, in[2].x, in[3].x},
                                      round / 16 * 5 & 14, lanes);
        absorb(&digest, in[0].x, lanes);
    }
    return digest;
}

// Without vectors there is no relay, and its legs run one by one.
static uint64_t relay_digest(const Kernels *kernels) {
#define AS_OPERATION(ID, name, operands) OP_##ID,
    static const Operation operations[] = {RELAYED_OPERATIONS(AS_OPERATION)};
    uint64_t seed = 1;
    uint64_t digest = 0;
    for (unsigned round = 0; round < 4 * RELAYED_COUNT; round++) {
        Tile x = random_tile(&seed, round / RELAYED_COUNT * 2);
        const Tile y = random_tile(&seed, SAMPLE_KINDS - 1);
        const Leg leg = {.relayed = (uint8_t)(round % RELAYED_COUNT), .in = {x.x, y.x, y.x}};
        if (kernels->relay)
            kernels->relay(x.x, &leg, 1, LANES);
        else
            kernels->operation[operations[leg.relayed]](x.x, leg.in, 0, LANES);
        absorb(&digest, x.x, LANES);
    }
    return digest;
}

static uint64_t curve_digest(const Kernels *kernels) {
    uint64_t seed = 5;
    uint64_t digest = 0;
    Piece pieces[CURVE_PIECES] = {0};
    for (uint32_t number = 1; number <= 2 * SAMPLE_KINDS; number++) {
        const double df = random_size(&seed, -3, 8);
        Tile x = random_tile(&seed, number);
        curve_apply(kernels, (Curve){OP_LOG_STUDENT_T_CDF, number, pieces}, x.x,
                    (const double *[]){&df, x.x}, LANES);
        absorb(&digest, x.x, LANES);
    }
    return digest;
}

static uint64_t draws_digest(const Kernels *kernels) {
    uint64_t seed = 2;
    uint64_t digest = 0;
    for (unsigned round = 0; round < 64; round++) {
        Stream stream = {.key = random_bits(&seed)};
        stream.address = random_bits(&seed);
        _Alignas(TILE_ALIGNMENT) uint64_t list[LANES];
        for (size_t lane = 0; lane < LANES; lane++)
            list[lane] = random_bits(&seed);
        Tile out[4];
        kernels->uniform_run(out[0].x, stream, list[0] / LANE_GROUP * LANE_GROUP, LANES);
        kernels->normal_run(out[1].x, stream, list[1] / LANE_GROUP * LANE_GROUP, LANES);
        kernels->uniform_list(out[2].x, stream, list, LANES);
        kernels->normal_list(out[3].x, stream, list, LANES);
        for (size_t k = 0; k < 4; k++)
            absorb(&digest, out[k].x, LANES);
    }
    return digest;
}

static uint64_t points_digest(const Kernels *kernels) {
    uint64_t seed = 4;
    uint64_t digest = 0;
    for (unsigned round = 0; round < 256; round++) {
        const Coordinate coordinate = random_coordinate(&seed);
        const uint64_t first = random_bits(&seed) % (coordinate.size * coordinate.randomizations);
        Tile out;
        kernels->sobol(out.x, &coordinate, first, LANES);
        absorb(&digest, out.x, LANES);
        kernels->latin(out.x, &coordinate, first, LANES);
        absorb(&digest, out.x, LANES);
    }
    return digest;
}

static uint64_t tiles_digest(const Kernels *kernels) {
    uint64_t seed = 3;
    uint64_t digest = 0;
    for (unsigned count = 1; count <= LANES; count++) {
        Tile a = random_tile(&seed, count);
        const Tile b = random_tile(&seed, 2);
        const Deviations d = {a.x, 0.25, 0.1};
        const Extent e = kernels->extent(a.x, count);
        double results[9] = {kernels->sum_products(d, (Deviations){b.x, 2, 1}, count), e.min, e.max,
                             e.sum, (double)e.nonzero};
        kernels->sum_powers(d, count, results + 5);
        absorb(&digest, results, e.finite ? 9 : 1);
        uint64_t truths[LANES / 64];
        uint64_t nans[LANES / 64];
        kernels->classify(a.x, count, truths, nans);
        digest += truths[(count - 1) / 64] + 3 * nans[(count - 1) / 64];
        kernels->look_up(a.x, b.x, 20, a.x, count);
        absorb(&digest, a.x, count);
    }
    return digest;
}

int main(int argc, char **argv) {
    const Kernels *kernels = argc == 2 ? kernels_find(argv[1]) : NULL;
    if (!kernels) {
        (void)fputs("usage: digests ISA, for an instruction set that this machine has\n", stderr);
        return 2;
    }
    for (Operation operation = 0; operation < OPERATION_COUNT; operation++)
        printf("%016" PRIx64 " %s\n", operation_digest(kernels, operation),
               operation_name(operation));
    printf("%016" PRIx64 " relays\n", relay_digest(kernels));
    printf("%016" PRIx64 " curves\n", curve_digest(kernels));
    printf("%016" PRIx64 " draws\n", draws_digest(kernels));
    printf("%016" PRIx64 " point sets\n", points_digest(kernels));
    printf("%016" PRIx64 " reductions and selections\n", tiles_digest(kernels));
    return 0;
}
