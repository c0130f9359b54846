// What the chains learn from each other. Each adapts its own step sizes as it goes, so it can come
// down from any start; the shape of the walks, and the final sizes, are common to all.
#include "engine/base/matrix.h"
#include "engine/posterior/chains.h"
#include "engine/posterior/order.h"

// The schedule, in rounds.
enum {
    SWEEPS_END = 10,    // until here, one coordinate moves at a time
    MODES_CHECKED = 22, // are the chains in one place?
    AVERAGING_FROM = 30,
    SHAPE_FIXED = 40, // from AVERAGING_FROM to here, stragglers are restarted too
    SIZES_FIXED = 45,
};

enum { MATRICES = 2 * LARGEST_WALK * LARGEST_WALK }; // room for a covariance and its factor
enum { CHAINS_PER_COORDINATE = 10 };                 // that tell a covariance well enough

// The best step is 2.38 / sqrt(coordinates) standard deviations, and that of a sweep about 4.
static const double BEST_STEP = 2.38, SWEEP_STEP = 4;
// Steps that stay under this share of the best show that the chains' spread is not the local one.
static const double CRAMPED = 0.3;
// A straggler's merit is below the median by so much, and by so many times the upper quartile's
// lead. The merit of a mode is the less sure the more unknowns there are.
static const double LEAST_GAP = 10, GAP_PER_UNKNOWN = 2, GREATEST_GAP = 40, LEADS = 6;

typedef struct {
    const Chains *chains;
    double *scratch;    // a number for each lane
    double *deviations; // [coordinate][lane]
    double *factor;
    Numbers sound; // the lanes that are no stragglers
} Lesson;

uint64_t warmup_round_end(const Posterior *posterior, uint64_t round) {
    return posterior->warmup * (round + 1) / WARMUP_ROUNDS;
}

bool is_sweeping(const Chains *chains) {
    return chains->course->round < SWEEPS_END;
}

double warmup_gain(const Chains *chains) {
    const uint64_t round = chains->course->round;
    return round < SWEEPS_END ? 1 : round < AVERAGING_FROM ? 0.5 : round < SIZES_FIXED ? 0.2 : 0;
}

void copy_chain(const Chains *chains, size_t to, size_t from) {
    for (size_t row = 0; row < chains->posterior->row_count; row++)
        chains_row(chains, row)[to] = chains_row(chains, row)[from];
}

static void for_each_move(const Lesson *lesson, void (*act)(const Lesson *, const Move *)) {
    const Posterior *posterior = lesson->chains->posterior;
    for (size_t s = 0; s < posterior->stages.count; s++)
        for (size_t m = 0; m < posterior->stages.items[s].moves.count; m++)
            act(lesson, &posterior->stages.items[s].moves.items[m]);
}

static double *scales_of(const Lesson *lesson, const Move *move, size_t i) {
    return chains_row(lesson->chains, move->scales + move->coordinates.items[i]);
}

static void begin_move(const Lesson *lesson, const Move *move) {
    const Chains *chains = lesson->chains;
    const size_t n = move->coordinates.count;
    for (size_t i = 0; i < n; i++) {
        memmove(scales_of(lesson, move, i),
                chains_row(chains, chains->posterior->scales + move->coordinates.items[i]),
                chains->lanes * sizeof(double));
        if (move->matrix)
            chains->settings[move->matrix + i * n + i] = 1;
    }
}

void begin_warmup(const Chains *chains) {
    for_each_move(&(Lesson){.chains = chains}, begin_move);
}

static double quantile_of(const Lesson *lesson, const double *row, double level) {
    const size_t lanes = lesson->chains->lanes;
    for (size_t lane = 0; lane < lanes; lane++)
        lesson->scratch[lane] = isnan(row[lane]) ? -INFINITY : row[lane];
    return select_quantile(lesson->scratch, lanes, level);
}

static void fill(const Lesson *lesson, double *row, double value) {
    for (size_t lane = 0; lane < lesson->chains->lanes; lane++)
        row[lane] = value;
}

static void find_sound_chains(Lesson *lesson) {
    const double *merits = chains_row(lesson->chains, ROW_MERIT);
    const double median = quantile_of(lesson, merits, 0.5);
    const double unknowns = (double)lesson->chains->posterior->latents.size;
    const double gap = fmin(LEAST_GAP + GAP_PER_UNKNOWN * unknowns, GREATEST_GAP);
    const double least = median - gap - LEADS * (quantile_of(lesson, merits, 0.75) - median);
    for (size_t lane = 0; lane < lesson->chains->lanes; lane++)
        if (merits[lane] >= least || !isfinite(least))
            lesson->sound.items[lesson->sound.count++] = lane;
}

static void restart_stragglers(const Lesson *lesson) {
    const Chains *chains = lesson->chains;
    const Numbers *sound = &lesson->sound;
    for (size_t lane = 0, next = 0; sound->count && lane < chains->lanes; lane++) {
        if (next < sound->count && sound->items[next] == lane) {
            next++;
            continue;
        }
        copy_chain(chains, lane, sound->items[next % sound->count]);
        chains->course->restarts += lane < chains->posterior->chains;
    }
}

// From the chains' spread; or where they are in separate modes, from how far each went in the
// round.
static void find_deviations(const Lesson *lesson, const Move *move, bool apart) {
    const Chains *chains = lesson->chains;
    const size_t count = lesson->sound.count;
    for (size_t i = 0; i < move->coordinates.count; i++) {
        const double *now =
            chains_row(chains, chains->posterior->frees + move->coordinates.items[i]);
        const double *then =
            chains_row(chains, chains->posterior->anchors + move->coordinates.items[i]);
        double *deviations = lesson->deviations + i * count;
        double mean = 0;
        for (size_t k = 0; k < count; k++)
            mean += now[lesson->sound.items[k]] / (double)count;
        for (size_t k = 0; k < count; k++) {
            const size_t lane = lesson->sound.items[k];
            deviations[k] = apart ? (now[lane] - then[lane]) * sqrt(0.5) : now[lane] - mean;
        }
    }
}

// Moves the covariance so far towards the deviations'. `afresh`, it starts from their diagonal.
static bool update_shape(const Lesson *lesson, const Move *move, double share, bool afresh) {
    const size_t n = move->coordinates.count;
    const size_t count = lesson->sound.count;
    double *covariance = lesson->chains->covariances + move->matrix;
    double *both[] = {lesson->factor, lesson->factor + n * n};
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j <= i; j++) {
            const double found =
                vector_dot(lesson->deviations + i * count, lesson->deviations + j * count, count) /
                (double)count;
            const double old = !afresh ? covariance[i * n + j] : i == j ? found : 0;
            both[1][i * n + j] = (1 - share) * old + share * found;
            both[0][i * n + j] = both[1][i * n + j] * (i == j ? 1 + 1e-12 : 1);
        }
    }
    if (!cholesky_factor(both[0], n, 0) || !isfinite(cholesky_log_determinant(both[0], n)))
        return false;
    for (size_t i = 0; i < n; i++) {
        memcpy(lesson->chains->settings + move->matrix + i * n, both[0] + i * n,
               (i + 1) * sizeof(double));
        memcpy(covariance + i * n, both[1] + i * n, (i + 1) * sizeof(double));
    }
    return true;
}

static void shape_from_sweeps(const Lesson *lesson, const Move *move) {
    const size_t n = move->coordinates.count;
    for (size_t i = 0; i < n; i++) {
        const double sd = quantile_of(lesson, scales_of(lesson, move, i), 0.5) / SWEEP_STEP;
        lesson->chains->settings[move->matrix + i * n + i] = sd;
        lesson->chains->covariances[move->matrix + i * n + i] = sd * sd;
    }
}

static void learn_shape(const Lesson *lesson, const Move *move) {
    const size_t n = move->coordinates.count;
    const uint64_t round = lesson->chains->course->round;
    if (!move->matrix)
        return;
    double *apart = &lesson->chains->covariances[move->matrix + n - 1]; // a spare corner
    const double best = BEST_STEP / sqrt((double)n);
    const bool parting = round == MODES_CHECKED &&
                         quantile_of(lesson, scales_of(lesson, move, 0), 0.5) < CRAMPED * best;
    if (parting)
        *apart = 1;
    if (round == SWEEPS_END)
        shape_from_sweeps(lesson, move);
    double share = fmin(1, (double)lesson->sound.count / (double)(CHAINS_PER_COORDINATE * n));
    if (round > AVERAGING_FROM)
        share = fmin(share, 1 / (double)(round - AVERAGING_FROM + 1));
    find_deviations(lesson, move, *apart != 0);
    const bool updated = update_shape(lesson, move, share, parting);
    for (size_t i = 0; (round == SWEEPS_END || (parting && updated)) && i < n; i++)
        fill(lesson, scales_of(lesson, move, i), best);
}

static void pool_scales(const Lesson *lesson, const Move *move) {
    for (size_t i = 0; i < move->coordinates.count; i++)
        fill(lesson, scales_of(lesson, move, i),
             quantile_of(lesson, scales_of(lesson, move, i), 0.5));
}

void learn_from_round(Chains *chains) {
    const Posterior *posterior = chains->posterior;
    const uint64_t round = chains->course->round;
    if (!posterior->survey.program || round < SWEEPS_END || round > SIZES_FIXED)
        return;
    if (!chains->scratch) {
        const size_t width =
            posterior->latents.size < LARGEST_WALK ? posterior->latents.size : LARGEST_WALK;
        chains->scratch = NEW(chains->arena, double, (MATRICES + (width + 1) * chains->lanes));
        chains->lane_list = NEW(chains->arena, size_t, chains->lanes);
    }
    Lesson lesson = {.chains = chains,
                     .factor = chains->scratch,
                     .scratch = chains->scratch + MATRICES,
                     .deviations = chains->scratch + MATRICES + chains->lanes,
                     .sound.items = chains->lane_list};
    find_sound_chains(&lesson);
    if (round <= SHAPE_FIXED)
        for_each_move(&lesson, learn_shape);
    if (round >= AVERAGING_FROM && round <= SHAPE_FIXED)
        restart_stragglers(&lesson);
    if (round == SIZES_FIXED)
        for_each_move(&lesson, pool_scales);
    memcpy(chains_row(chains, posterior->anchors), chains_row(chains, posterior->frees),
           posterior->latents.size * chains->lanes * sizeof(double));
}
