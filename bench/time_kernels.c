// Prints each kernel's CPU time in nanoseconds per lane, as the best of several short runs on tiles
// in cache. Usage: time_kernels [ISA...]
#include "kernels/kernels.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

enum { LANES = 512, CALLS = 128, REPEATS = 200 };

typedef struct {
    _Alignas(TILE_ALIGNMENT) double in[MAX_OPERANDS][LANES];
    double out[LANES], walk[LANES], total[LANES];
    uint64_t replications[LANES];
    const Kernels *kernels;
    Operation operation;
    Stream stream;
} Bench;

typedef void Work(Bench *b);

static void operation(Bench *b) {
    const double *in[] = {b->in[0], b->in[1], b->in[2], b->in[3]};
    b->kernels->operation[b->operation](b->out, in, 0, LANES);
}

static void uniform_run(Bench *b) {
    b->kernels->uniform_run(b->out, b->stream, 0, LANES);
}

static void normal_run(Bench *b) {
    b->kernels->normal_run(b->out, b->stream, 0, LANES);
}

static void normal_list(Bench *b) {
    b->kernels->normal_list(b->out, b->stream, b->replications, LANES);
}

static Coordinate coordinate_of(const Bench *b) {
    return (Coordinate){.key = b->stream.address, .randomizations = 16, .size = 1000000};
}

static void sobol(Bench *b) {
    const Coordinate coordinate = coordinate_of(b);
    b->kernels->sobol(b->out, &coordinate, b->stream.address * LANES, LANES);
}

static void latin(Bench *b) {
    const Coordinate coordinate = coordinate_of(b);
    b->kernels->latin(b->out, &coordinate, b->stream.address * LANES, LANES);
}

static void moments(Bench *b) {
    const double mean = b->kernels->extent(b->in[0], LANES).sum / LANES;
    b->kernels->sum_powers((Deviations){b->in[0], 1, mean}, LANES, b->out);
}

static void asian_step(Bench *b) {
    const double small = 1e-3;
    OperationKernel *const *run = b->kernels->operation;
    uniform_run(b);
    run[OP_INVERSE_NORMAL_FMA](b->walk, (const double *[]){b->out, &small, b->walk}, 2, LANES);
    run[OP_EXP_FMA_ADD](b->total, (const double *[]){b->walk, &small, &small, b->total}, 6, LANES);
}

static double cpu_nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return 1e9 * (double)now.tv_sec + (double)now.tv_nsec;
}

static void report(Bench *b, const char *name, Work *work) {
    double best = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        const double start = cpu_nanoseconds();
        for (int call = 0; call < CALLS; call++, b->stream.address++)
            work(b);
        best = fmin(best, cpu_nanoseconds() - start);
    }
    printf("%-7s %-28s %8.3f\n", b->kernels->name, name, best / (CALLS * LANES));
}

#define AS_ONE(ID, name, operands) 1,

static int report_all(const char *isa) {
    Bench b = {.kernels = kernels_find(isa)};
    if (!b.kernels) {
        (void)fprintf(stderr, "time_kernels: no %s kernels on this machine\n", isa);
        return 2;
    }
    for (uint64_t k = 0; k < MAX_OPERANDS; k++)
        b.kernels->uniform_run(b.in[k], (Stream){1, k}, 0, LANES);
    for (uint64_t lane = 0; lane < LANES; lane++)
        b.replications[lane] = 3 * lane;
    report(&b, "asian_step", asian_step);
    report(&b, "uniform_run", uniform_run);
    report(&b, "normal_run", normal_run);
    report(&b, "normal_list", normal_list);
    report(&b, "sobol", sobol);
    report(&b, "latin", latin);
    report(&b, "extent+sum_powers", moments);
    for (; b.operation < sizeof(char[]){VECTOR_OPERATIONS(AS_ONE)}; b.operation++)
        report(&b, operation_name(b.operation), operation);
    return 0;
}

int main(int argc, char **argv) {
    int status = argc == 1 ? report_all("auto") : 0;
    for (int i = 1; i < argc; i++)
        status |= report_all(argv[i]);
    return status;
}
