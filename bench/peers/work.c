// The rows of bench/compare.py in hand-written C, over oneMKL or over plain loops built with
// -Ofast. Usage: PROGRAM ROW SEED SECONDS [METHOD]
#include BACKEND

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { STEPS = 64, ASSETS = 10, MOST_OUTPUTS = 4, REPEATS = 3 };
static const double SPOT = 100, STRIKE = 100, RATE = 0.05, VOL = 0.2, BARRIER = 90;
static const double DT = 1.0 / STEPS;

#define EACH_PATH for (int i = 0; i < PATHS; i++)
#define PER_PATH _Alignas(64) double

typedef struct {
    double count, sum[MOST_OUTPUTS], squares[MOST_OUTPUTS];
} Sums;

static void tally(Sums *sums, int output, const double *x, int count) {
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < count; i++) {
        sum += x[i];
        squares += x[i] * x[i];
    }
    sums->sum[output] += sum;
    sums->squares[output] += squares;
    sums->count += output == 0 ? count : 0;
}

static void tally_call(Sums *sums, double scale, double *level) {
    EACH_PATH level[i] = exp(-RATE) * fmax(scale * level[i] - STRIKE, 0);
    tally(sums, 0, level, PATHS);
}

static double log_drift(double vol, double time) {
    return (RATE - vol * vol / 2) * time;
}

static void normals(Source *source, Sums *sums) {
    PER_PATH total[PATHS] = {0};
    for (int step = 0; step < STEPS; step++) {
        const double *z = next_normals(source);
        EACH_PATH total[i] += z[i];
    }
    tally(sums, 0, total, PATHS);
}

static void european(Source *source, Sums *sums) {
    PER_PATH x[PATHS];
    const double *z = next_normals(source);
    EACH_PATH x[i] = log_drift(VOL, 1) + VOL * z[i];
    exp_of(x, x, PATHS);
    tally_call(sums, SPOT, x);
}

static void step_gbm(Source *source, double *restrict x) {
    const double *z = next_normals(source);
    EACH_PATH x[i] += log_drift(VOL, DT) + VOL * sqrt(DT) * z[i];
}

static void asian(Source *source, Sums *sums) {
    PER_PATH x[PATHS] = {0};
    PER_PATH total[PATHS] = {0};
    for (int step = 0; step < STEPS; step++) {
        step_gbm(source, x);
        add_exp(total, 1, x);
    }
    tally_call(sums, SPOT / STEPS, total);
}

// In logarithms, so that a path needs one exponential.
static void barrier(Source *source, Sums *sums) {
    PER_PATH x[PATHS] = {0};
    PER_PATH lowest[PATHS] = {0};
    for (int step = 0; step < STEPS; step++) {
        step_gbm(source, x);
        EACH_PATH lowest[i] = fmin(lowest[i], x[i]);
    }
    exp_of(x, x, PATHS);
    EACH_PATH x[i] = lowest[i] > log(BARRIER / SPOT) ? x[i] : 0;
    tally_call(sums, SPOT, x);
}

// The Cholesky factor of equal correlations has one value on the diagonal of each column, and one
// below it. The products are still all formed, as they would be for any matrix.
static void factor_correlations(double factor[ASSETS][ASSETS]) {
    double used = 0;
    for (int k = 0; k < ASSETS; k++) {
        factor[k][k] = sqrt(1 - used);
        const double below = (0.3 - used) / factor[k][k];
        for (int j = k + 1; j < ASSETS; j++)
            factor[j][k] = below;
        used += below * below;
    }
}

static void basket(Source *source, Sums *sums) {
    static double factor[ASSETS][ASSETS];
    if (factor[0][0] == 0)
        factor_correlations(factor);
    PER_PATH z[ASSETS][PATHS];
    PER_PATH total[PATHS] = {0};
    for (int k = 0; k < ASSETS; k++)
        memcpy(z[k], next_normals(source), sizeof z[k]);
    EACH_PATH {
#pragma GCC unroll 10
        for (int j = ASSETS - 1; j >= 0; j--) {
            double shock = 0;
#pragma GCC unroll 10
            for (int k = 0; k <= j; k++)
                shock += factor[j][k] * z[k][i];
            z[j][i] = log_drift(0.15 + 0.02 * j, 1) + (0.15 + 0.02 * j) * shock;
        }
    }
    for (int j = 0; j < ASSETS; j++)
        add_exp(total, 1.0 / ASSETS, z[j]);
    tally_call(sums, SPOT, total);
}

// Andersen's QE scheme with the martingale correction. These parameters never need its second arm.
static void heston(Source *source, Sums *sums) {
    const double speed = 2, level = 0.04, xi = 0.3, rho = -0.7, decay = exp(-speed * DT);
    const double k2 = DT / 2 * (speed * rho / xi - 0.5) + rho / xi, k3 = DT / 2 * (1 - rho * rho);
    const double lean = k2 + k3 / 2, per_v = xi * xi * decay * (1 - decay) / speed;
    const double fixed = level * xi * xi * (1 - decay) * (1 - decay) / (2 * speed);
    PER_PATH x[PATHS] = {0};
    PER_PATH v[PATHS];
    PER_PATH base[PATHS];
    PER_PATH spread[PATHS];
    EACH_PATH v[i] = level;
    for (int step = 0; step < STEPS; step++) {
        const double *z = next_normals(source);
        EACH_PATH {
            const double mean = level + (v[i] - level) * decay;
            const double centre = sqrt(mean * mean - (per_v * v[i] + fixed) / 2); // a b^2
            const double a = mean - centre;
            const double next = centre + 2 * sqrt(a * centre) * z[i] + a * z[i] * z[i];
            base[i] = 1 - 2 * lean * a;
            x[i] += RATE * DT - lean * centre / base[i] - k3 / 2 * v[i] + k2 * next;
            spread[i] = sqrt(k3 * (v[i] + next));
            v[i] = next;
        }
        log_of(base, base);
        z = next_normals(source);
        EACH_PATH x[i] += base[i] / 2 + spread[i] * z[i];
    }
    exp_of(x, x, PATHS);
    tally_call(sums, SPOT, x);
}

// The price, and its pathwise delta, vega and rho.
static void greeks(Source *source, Sums *sums) {
    PER_PATH x[PATHS] = {0};
    PER_PATH s[PATHS];
    PER_PATH out[MOST_OUTPUTS][PATHS] = {{0}};
    for (int step = 1; step <= STEPS; step++) {
        step_gbm(source, x);
        exp_of(s, x, PATHS);
        EACH_PATH {
            out[1][i] += s[i];
            out[2][i] += s[i] * x[i];
            out[3][i] += s[i] * step * DT;
        }
    }
    EACH_PATH {
        const double average = SPOT / STEPS * out[1][i];
        const double paid = average > STRIKE ? exp(-RATE) * SPOT / STEPS : 0;
        out[0][i] = exp(-RATE) * fmax(average - STRIKE, 0);
        out[1][i] *= paid / SPOT;
        out[2][i] = paid * (out[2][i] - (RATE + VOL * VOL / 2) * out[3][i]) / VOL;
        out[3][i] = paid * out[3][i] - out[0][i];
    }
    for (int k = 0; k < MOST_OUTPUTS; k++)
        tally(sums, k, out[k], PATHS);
}

// Under Lundberg's tilt. A lane whose path is ruined starts the next at once, so none is idle.
static void ruin(Source *source, Sums *sums) {
    enum { GROUP = 16 };
    static PER_PATH loss[PATHS];
    PER_PATH ended[2 * PATHS];
    int count = 0;
    while (count < PATHS) {
        const double *claims = next_logarithms(source);
        const double *gaps = claims + PATHS;
        EACH_PATH loss[i] += gaps[i] - 1.5 * claims[i];
        for (double *group = loss; group < loss + PATHS; group += GROUP) {
            double highest = 0;
            for (int i = 0; i < GROUP; i++)
                highest = fmax(highest, group[i]);
            for (int i = 0; highest > 50 && i < GROUP; i++) {
                if (group[i] > 50) {
                    ended[count++] = -group[i] / 3;
                    group[i] = 0;
                }
            }
        }
    }
    exp_of(ended, ended, count);
    tally(sums, 0, ended, count);
}

static const struct {
    const char *name;
    void (*run)(Source *source, Sums *sums);
    int outputs;
} ROWS[] = {{"normals", normals, 1}, {"european", european, 1}, {"asian", asian, 1},
            {"barrier", barrier, 1}, {"basket", basket, 1},     {"heston", heston, 1},
            {"greeks", greeks, 4},   {"ruin", ruin, 1}};

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void measure(size_t row, Source *source, double seconds) {
    Sums sums = {0};
    double best = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        const double started = now();
        const double before = sums.count;
        while (now() < started + seconds)
            for (int batch = 0; batch < 64; batch++)
                ROWS[row].run(source, &sums);
        best = fmax(best, (sums.count - before) / (now() - started));
    }
    printf("{\"rate\": %.6g, \"note\": \"%s\", \"estimates\": [", best, source_note());
    for (int k = 0; k < ROWS[row].outputs; k++) {
        const double mean = sums.sum[k] / sums.count;
        printf("%s[%.9g, %.9g]", k ? ", " : "", mean,
               sqrt((sums.squares[k] / sums.count - mean * mean) / sums.count));
    }
    printf("]}\n");
}

int main(int argc, char **argv) {
    static Source source;
    for (size_t row = 0; argc >= 4 && row < sizeof ROWS / sizeof *ROWS; row++) {
        if (strcmp(argv[1], ROWS[row].name) != 0)
            continue;
        source_open(&source, (unsigned)strtoul(argv[2], NULL, 10), argc > 4 ? argv[4] : "");
        measure(row, &source, strtod(argv[3], NULL));
        return 0;
    }
    (void)fputs("usage: PROGRAM ROW SEED SECONDS [METHOD]\n", stderr);
    return 2;
}
