// For work.c: oneMKL's Philox, Gaussian and vector maths. VML_LA is its fastest mode that keeps all
// the digits of a double, to 4 ulp. The driver tries each Gaussian method, and takes the fastest.
#pragma once

#include <math.h>
#include <mkl.h>
#include <string.h>

// The generators gain from long calls, so one serves several steps.
enum { PATHS = 512, STEPS_AT_ONCE = 4 };

typedef struct {
    _Alignas(64) double draws[STEPS_AT_ONCE * PATHS];
    VSLStreamStatePtr stream;
    int method, turn;
} Source;

static inline void source_open(Source *source, unsigned seed, const char *method) {
    vslNewStream(&source->stream, VSL_BRNG_PHILOX4X32X10, seed);
    vmlSetMode(VML_LA | VML_FTZDAZ_CURRENT | VML_ERRMODE_IGNORE);
    source->method = strcmp(method, "icdf") == 0 ? VSL_RNG_METHOD_GAUSSIAN_ICDF
                                                 : VSL_RNG_METHOD_GAUSSIAN_BOXMULLER2;
}

// Names the code path that it chose for this processor.
static inline const char *source_note(void) {
    MKLVersion version;
    mkl_get_version(&version);
    return version.Processor;
}

static inline const double *next_normals(Source *source) {
    const int step = source->turn++ % STEPS_AT_ONCE;
    if (step == 0)
        vdRngGaussian(source->method, source->stream, STEPS_AT_ONCE * PATHS, source->draws, 0, 1);
    return source->draws + step * PATHS;
}

// Two for each path.
static inline const double *next_exponentials(Source *source) {
    const int step = 2 * source->turn++ % STEPS_AT_ONCE;
    if (step == 0)
        vdRngExponential(VSL_RNG_METHOD_EXPONENTIAL_ICDF, source->stream, STEPS_AT_ONCE * PATHS,
                         source->draws, 0, 1);
    return source->draws + step * PATHS;
}

static inline void exp_of(double *out, const double *x, int count) {
    vdExp(count, x, out);
}

static inline void log_of(double *out, const double *x) {
    vdLn(PATHS, x, out);
}

static inline void add_exp(double *restrict total, double weight, const double *x) {
    _Alignas(64) double power[PATHS];
    vdExp(PATHS, x, power);
    for (int i = 0; i < PATHS; i++)
        total[i] += weight * power[i];
}
