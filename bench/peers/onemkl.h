// For work.c: oneMKL's Philox, Gaussian and vector maths. VML_LA is its fastest mode that keeps all
// the digits of a double, to 4 ulp. Its ready-made Gaussian generators ignore that mode, and
// keep about eight digits, so there are also methods that transform its uniforms in full.
#pragma once

#include <math.h>
#include <mkl.h>
#include <string.h>

// The generators gain from long calls, so one serves several steps.
enum { PATHS = 512, STEPS_AT_ONCE = 4, DRAWS = STEPS_AT_ONCE * PATHS };

typedef enum { READY_INVERSE, READY_BOX_MULLER, FULL_INVERSE, FULL_BOX_MULLER } Method;

typedef struct {
    _Alignas(64) double draws[DRAWS];
    VSLStreamStatePtr stream;
    Method method;
    unsigned turn;
} Source;

static inline void source_open(Source *source, unsigned seed, const char *method) {
    static const char *const names[] = {"inverse", "box-muller", "full-inverse", "full-box-muller"};
    vslNewStream(&source->stream, VSL_BRNG_PHILOX4X32X10, seed);
    vmlSetMode(VML_LA | VML_FTZDAZ_CURRENT | VML_ERRMODE_IGNORE);
    while (source->method < FULL_BOX_MULLER && strcmp(method, names[source->method]) != 0)
        source->method++;
}

// Names the code path that it chose for this processor.
static inline const char *source_note(void) {
    MKLVersion version;
    mkl_get_version(&version);
    return version.Processor;
}

// They have 32 bits, and are moved by half a step so that none is 0.
static inline void draw_uniforms(Source *source, double *out, int count, double top) {
    vdRngUniform(VSL_RNG_METHOD_UNIFORM_STD, source->stream, count, out, 0x1p-33, top + 0x1p-33);
}

static inline void full_box_muller(Source *source) {
    enum { HALF = DRAWS / 2 };
    _Alignas(64) double radius[HALF];
    double *z = source->draws;
    draw_uniforms(source, radius, HALF, 2);
    vdSinCospi(HALF, radius, z, z + HALF);
    draw_uniforms(source, radius, HALF, 1);
    vdLn(HALF, radius, radius);
    for (int i = 0; i < HALF; i++)
        radius[i] *= -2;
    vdSqrt(HALF, radius, radius);
    for (int i = 0; i < HALF; i++) {
        z[i] *= radius[i];
        z[HALF + i] *= radius[i];
    }
}

static inline void draw_normals(Source *source) {
    if (source->method == FULL_BOX_MULLER) {
        full_box_muller(source);
    } else if (source->method == FULL_INVERSE) {
        draw_uniforms(source, source->draws, DRAWS, 1);
        vdCdfNormInv(DRAWS, source->draws, source->draws);
    } else {
        vdRngGaussian(source->method == READY_INVERSE ? VSL_RNG_METHOD_GAUSSIAN_ICDF
                                                      : VSL_RNG_METHOD_GAUSSIAN_BOXMULLER2,
                      source->stream, DRAWS, source->draws, 0, 1);
    }
}

static inline const double *next_normals(Source *source) {
    const unsigned step = source->turn++ % STEPS_AT_ONCE;
    if (step == 0)
        draw_normals(source);
    return source->draws + step * PATHS;
}

// The logarithms of uniforms, two for each path. The ready-made exponentials are no faster.
static inline const double *next_logarithms(Source *source) {
    const unsigned step = 2 * source->turn++ % STEPS_AT_ONCE;
    if (step == 0) {
        draw_uniforms(source, source->draws, DRAWS, 1);
        vdLn(DRAWS, source->draws, source->draws);
    }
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
