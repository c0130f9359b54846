// Curves against high-precision tables and the functions that they stand in for.
#include "kernels/special/curve.h"
#include "tests/kernels/special/checks.h"

enum { LANES = 300, ROOM = 320 }; // more than one stretch, and no whole number of groups
enum { ROUNDS = 24 };

static const struct {
    Operation operation;
    double operands[MAX_OPERANDS];
    double value;
} REFERENCE[] = {
#include "tests/kernels/special/reference.inc"
};

typedef struct {
    _Alignas(TILE_ALIGNMENT) double in[MAX_OPERANDS][ROOM];
    double out[ROOM];
    Piece pieces[CURVE_PIECES];
    Operation operation;
    unsigned fixed; // a bit for each such operand
    unsigned first; // the first of the others
    bool paired;    // there is a second
    uint32_t number;
} Bench;

// False if the operation is no curve.
static bool begin_curve(Bench *bench, Operation operation) {
    bench->operation = operation;
    bench->number++;
    for (bench->fixed = 0; !is_curve(operation, bench->fixed); bench->fixed++)
        if (bench->fixed >> MAX_OPERANDS)
            return false;
    bench->first = (unsigned)__builtin_ctz(~bench->fixed);
    bench->paired = (unsigned)__builtin_popcount(bench->fixed) + 1 < operation_operands(operation);
    return true;
}

static bool is_fixed(const Bench *bench, unsigned k) {
    return bench->fixed >> k & 1;
}

static void apply(Bench *bench, const char *isa, size_t lanes) {
    curve_apply(kernels_find(isa), (Curve){bench->operation, bench->number, bench->pieces},
                bench->out,
                (const double *[]){bench->in[0], bench->in[1], bench->in[2], bench->in[3]}, lanes);
}

static void set_lane(Bench *bench, size_t lane, const double *operands) {
    for (unsigned k = 0; k < MAX_OPERANDS; k++)
        bench->in[k][lane] = operands[k];
}

static double exact(const Bench *bench, size_t lane) {
    double operands[MAX_OPERANDS];
    for (unsigned k = 0; k < MAX_OPERANDS; k++)
        operands[k] = bench->in[k][is_fixed(bench, k) ? 0 : lane];
    return operation_apply(bench->operation, operands);
}

static bool inverts(Operation operation) {
    return strstr(operation_name(operation), "invert");
}

// The larger of two logs is not to be trusted, so here it is wrong.
static void draw_lanes(Bench *bench, uint64_t *seed, double spread) {
    for (unsigned k = 0; k < MAX_OPERANDS; k++)
        bench->in[k][0] = draw_scale(seed, 3 / spread, 3 * spread);
    if (bench->operation == OP_LOG_BINOMIAL_DENSITY) {
        bench->in[2][0] = draw(seed);
        bench->in[3][0] = 1 - bench->in[2][0];
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        const unsigned side = draw(seed) < 0.5;
        double *first = &bench->in[bench->first][lane];
        if (!bench->paired) {
            *first = (side ? 1 : -1) * draw_scale(seed, 1e-5, 2 * spread);
            continue;
        }
        const bool logs = inverts(bench->operation);
        const double smaller =
            logs ? -draw_scale(seed, log(2), 2 * spread) : draw_scale(seed, 1e-5, 0.5);
        bench->in[bench->first + side][lane] = smaller;
        bench->in[bench->first + 1 - side][lane] = logs ? 0 : 1 - smaller;
    }
}

// A quantile may be off by what a relative change of 1e-13 in its log probability would cause.
static double tolerance(Bench *bench, size_t lane, double wanted) {
    if (!inverts(bench->operation))
        return 2 * log_tolerance(bench->operation, wanted);
    double *log_tail = &bench->in[bench->first + (bench->in[bench->first][lane] == 0)][lane];
    const double kept = *log_tail;
    *log_tail *= 1 + 1e-13;
    const double moved = exact(bench, lane);
    *log_tail = kept;
    return 1e-13 * fabs(wanted) + fabs(moved - wanted);
}

static void curves_match_the_table(void **state) {
    Bench *bench = *state;
    for (size_t i = 0; i < sizeof REFERENCE / sizeof *REFERENCE; i++) {
        if (!begin_curve(bench, REFERENCE[i].operation))
            continue;
        set_lane(bench, 0, REFERENCE[i].operands);
        apply(bench, "auto", 1);
        assert_near(*bench->out, REFERENCE[i].value,
                    log_tolerance(bench->operation, REFERENCE[i].value));
    }
}

static void curves_match_their_functions(void **state) {
    Bench *bench = *state;
    uint64_t seed = 1;
    for (unsigned round = 0; round < ROUNDS * OPERATION_COUNT; round++) {
        if (!begin_curve(bench, (Operation)(round / ROUNDS)))
            continue;
        draw_lanes(bench, &seed, round % 3 == 0 ? 1e5 : round % 3 == 1 ? 500 : 10);
        apply(bench, "auto", LANES);
        for (size_t lane = 0; lane < LANES; lane++) {
            const double wanted = exact(bench, lane);
            const double got = bench->out[lane];
            if (!(got == wanted || fabs(got - wanted) <= tolerance(bench, lane, wanted)))
                fail_msg("%s at (%g, %g), lane %zu of round %u, is %.17g, wanted %.17g",
                         operation_name(bench->operation), bench->in[0][0], bench->in[1][0], lane,
                         round, got, wanted);
            if (bench->operation == OP_BETA_INVERT)
                assert_true(got >= 0 && got <= 1);
        }
    }
}

static void ordinary_quantiles_need_polynomials_alone(void **state) {
    Bench *bench = *state;
    uint64_t seed = 2;
    for (Operation operation = 0; operation < OPERATION_COUNT; operation++) {
        if (!inverts(operation) || !begin_curve(bench, operation))
            continue;
        draw_lanes(bench, &seed, 4);
        apply(bench, "auto", LANES);
        size_t made = 0;
        for (const Piece *piece = bench->pieces; piece < bench->pieces + CURVE_PIECES; piece++) {
            made += piece->curve == bench->number;
            assert_true(piece->curve != bench->number || piece->fits);
        }
        assert_in_range(made, 40, 60);
    }
}

static void a_lane_alone_has_the_same_bits(void **state) {
    Bench *bench = *state;
    uint64_t seed = 3;
    for (Operation operation = 0; operation < OPERATION_COUNT; operation++) {
        if (!begin_curve(bench, operation))
            continue;
        draw_lanes(bench, &seed, 100);
        apply(bench, "auto", LANES);
        double together[LANES];
        memcpy(together, bench->out, sizeof together);
        for (size_t lane = 1; lane < LANES; lane += 13) {
            for (unsigned k = 0; k < MAX_OPERANDS; k++)
                bench->in[k][0] = bench->in[k][is_fixed(bench, k) ? 0 : lane];
            bench->number++;
            apply(bench, "scalar", 1);
            assert_memory_equal(bench->out, &together[lane], sizeof(double));
        }
    }
}

static void edges_are_left_to_the_function(void **state) {
    Bench *bench = *state;
    const double edges[] = {NAN, -INFINITY, INFINITY, 0, -0.0, 1e300, -1e300, DBL_TRUE_MIN};
    enum { COUNT = sizeof edges / sizeof *edges, PAIRS = COUNT * COUNT };
    for (Operation operation = 0; operation < OPERATION_COUNT; operation++) {
        if (!begin_curve(bench, operation))
            continue;
        for (size_t lane = 0; lane < PAIRS; lane++) {
            double operands[MAX_OPERANDS + 1] = {2, 3, 0.5, 0.5};
            operands[bench->first] = edges[lane / COUNT];
            operands[bench->first + bench->paired] = edges[lane % COUNT];
            set_lane(bench, lane, operands);
        }
        apply(bench, "auto", PAIRS);
        for (size_t lane = 0; lane < PAIRS; lane++) {
            const double wanted = exact(bench, lane);
            assert_true(isnan(wanted) ? isnan(bench->out[lane]) : bench->out[lane] == wanted);
        }
    }
    assert_true(begin_curve(bench, OP_STUDENT_T_INVERT));
    set_lane(bench, 0, OPERANDS(3, log(0.5), log(0.5)));
    set_lane(bench, 1, OPERANDS(3, -1, NAN));
    apply(bench, "auto", 2);
    assert_true(bench->out[0] == 0 && isnan(bench->out[1]));
    assert_true(begin_curve(bench, OP_GAMMA_INVERT));
    set_lane(bench, 0, OPERANDS(-1, -1, 0));
    apply(bench, "auto", 1);
    assert_true(isnan(*bench->out));
}

int main(void) {
    static Bench bench;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(curves_match_the_table, &bench),
        cmocka_unit_test_prestate(curves_match_their_functions, &bench),
        cmocka_unit_test_prestate(ordinary_quantiles_need_polynomials_alone, &bench),
        cmocka_unit_test_prestate(a_lane_alone_has_the_same_bits, &bench),
        cmocka_unit_test_prestate(edges_are_left_to_the_function, &bench),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
