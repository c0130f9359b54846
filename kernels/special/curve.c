#include "kernels/special/curve.h"

#include <math.h>
#include <string.h>

#include "kernels/scalar_math.h"
#include "kernels/special/special.h"

// The variable is one operand, or else the smaller of two in a row with a sign that says which.
typedef enum { NO_CURVE, ONE_POINT, TWO_LOGS, TWO_SHARES } Variable;

static const struct {
    Variable variable;
    unsigned place;  // of its first operand
    bool is_density; // the others are monotone, and need their relative accuracy
} FORMS[OPERATION_COUNT] = {
    [OP_LOG_NORMAL_CDF] = {ONE_POINT, 0, false},
    [OP_LOG_POISSON_DENSITY] = {ONE_POINT, 0, true},
    [OP_LOG_BINOMIAL_DENSITY] = {ONE_POINT, 0, true},
    [OP_LOG_GAMMA_DENSITY] = {ONE_POINT, 1, true},
    [OP_LOG_GAMMA_P] = {ONE_POINT, 1, false},
    [OP_LOG_GAMMA_Q] = {ONE_POINT, 1, false},
    [OP_GAMMA_INVERT] = {TWO_LOGS, 1, false},
    [OP_LOG_BETA_DENSITY] = {TWO_SHARES, 2, true},
    [OP_LOG_BETA_P] = {TWO_SHARES, 2, false},
    [OP_BETA_INVERT] = {TWO_LOGS, 2, false},
    [OP_LOG_STUDENT_T_DENSITY] = {ONE_POINT, 1, true},
    [OP_LOG_STUDENT_T_CDF] = {ONE_POINT, 1, false},
    [OP_STUDENT_T_INVERT] = {TWO_LOGS, 1, false},
    [OP_LOG_NONCENTRAL_CHISQ_DENSITY] = {ONE_POINT, 2, true},
    [OP_LOG_NONCENTRAL_CHISQ_CDF] = {ONE_POINT, 2, false},
    [OP_LOG_NONCENTRAL_CHISQ_SF] = {ONE_POINT, 2, false},
    [OP_NONCENTRAL_CHISQ_INVERT] = {TWO_LOGS, 2, false},
    [OP_LOG_INVERSE_GAUSSIAN_CDF] = {ONE_POINT, 2, false},
    [OP_LOG_INVERSE_GAUSSIAN_SF] = {ONE_POINT, 2, false},
    [OP_INVERSE_GAUSSIAN_INVERT] = {TWO_LOGS, 2, false},
};

// Each sign has 24 octaves from 2^-14, and each octave 8 pieces, so a variable's bits name its
// piece.
enum { PLACE_BITS = 49, FIRST_PIECE = (1023 - 14) * 8, PIECES_OF_A_SIGN = CURVE_PIECES / 2 };
enum { NODES = 16, STRETCH = 256 };

#define PI 3.14159265358979323846

// Bit k says that operand k is part of the variable.
static unsigned varying_operands(Operation operation) {
    return (FORMS[operation].variable == ONE_POINT ? 1U : 3U) << FORMS[operation].place;
}

bool is_curve(Operation operation, unsigned fixed) {
    return FORMS[operation].variable != NO_CURVE &&
           (fixed ^ varying_operands(operation)) == (1U << operation_operands(operation)) - 1;
}

static uint64_t bits_of(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

static double from_bits(uint64_t bits) {
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

// NaN where the two tie, or the smaller is out of range: the function itself settles those.
static double variable_of(Variable kind, double first, double second) {
    if (kind == ONE_POINT)
        return first;
    const double smaller = first < second ? first : second;
    const double size = kind == TWO_LOGS ? -smaller : smaller;
    return size > 0 && islessgreater(first, second) ? copysign(size, first - second) : NAN;
}

static void read_lane(Operation operation, const double *const *in, size_t lane, double *operands) {
    for (unsigned k = 0; k < operation_operands(operation); k++)
        operands[k] = in[k][varying_operands(operation) >> k & 1 ? lane : 0];
}

static double exact_at(Operation operation, const double *const *in, double variable) {
    double operands[MAX_OPERANDS + 1];
    read_lane(operation, in, 0, operands);
    double *varying = operands + FORMS[operation].place;
    *varying = variable;
    if (FORMS[operation].variable != ONE_POINT) {
        const bool logs = FORMS[operation].variable == TWO_LOGS;
        const double smaller = logs ? -fabs(variable) : fabs(variable);
        varying[variable > 0] = smaller;
        varying[variable < 0] = logs ? special_log1mexp(smaller) : 1 - smaller;
    }
    return operation_apply(operation, operands);
}

// Of the polynomial through values at t = cosines[j], which are cos(pi j / (NODES - 1)).
static void chebyshev_series(const double *cosines, const double *values, double *series) {
    enum { LAST = NODES - 1 };
    for (size_t k = 0; k < NODES; k++) {
        double sum = 0;
        for (size_t j = 0; j < NODES; j++) {
            const size_t turn = j * k % (2 * (size_t)LAST);
            const double cosine = cosines[turn <= LAST ? turn : 2 * (size_t)LAST - turn];
            sum += (j % LAST ? 2 : 1) * values[j] * cosine;
        }
        series[k] = sum / (k % LAST ? LAST : 2 * LAST);
    }
}

// By Clenshaw's recurrence on polynomials: b(k) = series[k] + 2 t b(k + 1) - b(k + 2).
static void series_to_powers(const double *series, double *powers) {
    double before[CURVE_TERMS] = {0};
    memset(powers, 0, sizeof before);
    for (size_t k = CURVE_TERMS; k-- > 0;) {
        for (size_t j = CURVE_TERMS; j-- > 0;) {
            const double next = (j ? (k ? 2 : 1) * powers[j - 1] : series[k]) - before[j];
            before[j] = powers[j];
            powers[j] = next;
        }
    }
}

// The terms that are left out show the error. The function's own noise grows with its steepness.
static bool is_accurate(const double *series, double size, double growth) {
    double left_out = 0;
    for (size_t k = CURVE_TERMS; k < NODES; k++)
        left_out += fabs(series[k]);
    const bool in_range = size == 0 || (size > 1e-290 && size < 1e290);
    return in_range && left_out <= size * (4e-14 + 1e-14 * fabs(growth));
}

// Takes the exponential growth out of a monotone curve's values, and gives the size of the rest.
static double flatten(Piece *piece, const double *cosines, double *values) {
    const double ratio = values[0] / values[NODES - 1];
    const bool crosses_zero = !(ratio > 0);
    piece->growth = !crosses_zero && (ratio > 2 || ratio < 0.5) ? scalar_log(ratio) / 2 : 0;
    piece->least = fmin(values[0], values[NODES - 1]);
    piece->greatest = fmax(values[0], values[NODES - 1]);
    double size = NAN;
    for (size_t j = 0; j < NODES; j++) {
        values[j] *= scalar_exp(-piece->growth * cosines[j]);
        size = (crosses_zero ? fmax : fmin)(size, fabs(values[j]));
    }
    return size;
}

static void fit_piece(Piece *piece, Curve curve, const double *const *in, double variable) {
    const uint64_t start = bits_of(variable) >> PLACE_BITS << PLACE_BITS;
    const double middle = from_bits(start + (UINT64_C(1) << (PLACE_BITS - 1)));
    const double half = middle - from_bits(start);
    double cosines[NODES];
    double values[NODES];
    double least = INFINITY;
    for (size_t j = 0; j < NODES; j++) {
        cosines[j] = scalar_sin(PI * (NODES - 1 - 2 * (double)j) / (2 * (NODES - 1)));
        values[j] = exact_at(curve.operation, in, middle + half * cosines[j]);
        least = fmin(least, fabs(values[j]));
    }
    *piece = (Piece){.least = -INFINITY, .greatest = INFINITY, .curve = curve.number};
    const double size =
        FORMS[curve.operation].is_density ? fmax(least, 1) : flatten(piece, cosines, values);
    const double level = values[NODES / 2];
    for (size_t j = 0; j < NODES; j++)
        values[j] -= level;
    double series[NODES];
    chebyshev_series(cosines, values, series);
    piece->fits = is_accurate(series, size, piece->growth);
    series_to_powers(series, piece->terms);
    piece->terms[0] += level;
}

// NULL where no polynomial serves.
static const Piece *piece_at(Curve curve, const double *const *in, double variable) {
    const uint64_t place = (bits_of(fabs(variable)) >> PLACE_BITS) - FIRST_PIECE;
    if (place >= PIECES_OF_A_SIGN)
        return NULL;
    Piece *piece = &curve.pieces[2 * place + (variable < 0)];
    if (piece->curve != curve.number)
        fit_piece(piece, curve, in, variable);
    return piece->fits ? piece : NULL;
}

static double place_in_piece(double variable) {
    const uint64_t place = bits_of(variable) & ((UINT64_C(1) << PLACE_BITS) - 1);
    return from_bits(bits_of(2) | place << (52 - PLACE_BITS)) - 3;
}

// The even and the odd terms go side by side, in the vectors that every processor has.
static double polynomial(const double *terms, double t) {
    typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));
    const Pair *pairs = (const Pair *)terms;
    const double square = t * t;
    Pair sum = pairs[CURVE_TERMS / 2 - 1];
    _Pragma("GCC unroll 8") for (size_t k = CURVE_TERMS / 2 - 1; k > 0; k--) {
        sum = sum * square + pairs[k - 1];
    }
    return sum[0] + t * sum[1];
}

static double exact_in_lane(Operation operation, const double *const *in, size_t lane) {
    double operands[MAX_OPERANDS];
    read_lane(operation, in, lane, operands);
    return operation_apply(operation, operands);
}

typedef struct {
    _Alignas(TILE_ALIGNMENT) double factor[STRETCH];
    double exponent[STRETCH], least[STRETCH], greatest[STRETCH];
} Parts;

static void find_parts(Parts *parts, Curve curve, const double *const *in, size_t start,
                       size_t count) {
    const Variable kind = FORMS[curve.operation].variable;
    const double *first = in[FORMS[curve.operation].place] + start;
    const double *second = in[FORMS[curve.operation].place + (kind != ONE_POINT)] + start;
    for (size_t i = 0; i < count; i++) {
        const double variable = variable_of(kind, first[i], second[i]);
        const Piece *piece = piece_at(curve, in, variable);
        if (piece) {
            const double t = place_in_piece(variable);
            parts->factor[i] = polynomial(piece->terms, t);
            parts->exponent[i] = piece->growth * t;
            parts->least[i] = piece->least;
            parts->greatest[i] = piece->greatest;
        } else {
            parts->least[i] = parts->greatest[i] = exact_in_lane(curve.operation, in, start + i);
            parts->factor[i] = parts->exponent[i] = 0;
        }
    }
    for (size_t i = count; i % LANE_GROUP; i++)
        parts->factor[i] = parts->exponent[i] = parts->least[i] = parts->greatest[i] = 0;
}

// Held between its piece's ends, a quantile cannot leave the law's support by rounding.
void curve_apply(const Kernels *kernels, Curve curve, double *out, const double *const *in,
                 size_t lanes) {
    OperationKernel *const *kernel = kernels->operation;
    for (size_t start = 0; start < lanes; start += STRETCH) {
        const size_t count = lanes - start < STRETCH ? lanes - start : STRETCH;
        Parts parts;
        find_parts(&parts, curve, in, start, count);
        double *y = out + start;
        kernel[OP_EXP](y, (const double *[]){parts.exponent}, 0, count);
        kernel[OP_MULTIPLY](y, (const double *[]){y, parts.factor}, 0, count);
        kernel[OP_MAX](y, (const double *[]){y, parts.least}, 0, count);
        kernel[OP_MIN](y, (const double *[]){y, parts.greatest}, 0, count);
    }
}
