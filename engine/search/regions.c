// Fits a mixture to the elite by expectation and maximisation. Whether a component is needed is
// judged by the second moment of the weights that sampling from the mixture would give, since a
// region of little probability can still ruin that.
#include "engine/search/mixture.h"
#include "kernels/scalar_math.h"

enum { MOST_SEEDS = 48 };

// A weight counts as at most so many times the usual one, so that a region with under a millionth
// of the probability is left to the defensive component.
static const double WORST_WEIGHT = 1e5;
static const double BAD_WEIGHT = 8;        // above which a replication may seed a component
static const double SEED_SHARE = 0.002;    // of the second moment, which it must carry
static const double TOLERATED_RISE = 1.03; // of the second moment, for each component saved
static const double SEED_SIZE = 2.5;       // as how many samples a seed counts

typedef struct {
    Arena *scratch;
    Mixture *mixture;
    const Elite *elite;
    Sums *means;
    double *optimism;                  // [replication], in the last fit
    double *logs[MAX_COMPONENTS_HELD]; // [component][replication]: of the density ratio
    double *shares;                    // [component][replication]: of the mixture's density
    // Ratios in units of the mixture's geometric mean over the elite:
    double unit;
    double *cover; // [replication]: the mixture's
} Regions;

// A component fits a replication the better for having been fitted to it: by about its number of
// parameters times the replication's part in the fit. That is taken off, where it is given.
static void weigh(Regions *regions, size_t k, const double *optimism) {
    const Space *space = regions->mixture->space;
    const Elite *elite = regions->elite;
    const Move *moves = component(regions->mixture, k);
    if (!regions->logs[k])
        regions->logs[k] = NEW(regions->scratch, double, elite->count);
    double *logs = regions->logs[k];
    for (size_t i = 0; i < elite->count; i++)
        logs[i] = optimism ? -optimism[i] : 0;
    size_t *moved = NEW(regions->scratch, size_t, space->size);
    size_t count = 0;
    for (size_t j = 0; j < space->size; j++) {
        if (is_still(moves[j]))
            continue;
        regions->means[count] = move_slopes(space->family[j], moves[j]);
        moved[count++] = j;
    }
    for (size_t i = 0; i < elite->count; i++)
        for (size_t m = 0; m < count; m++)
            logs[i] += sums_dot(regions->means[m], elite->sums[i][moved[m]]);
}

// Fills in the shares under these chances, and gives the weighted mean of the log ratio.
static double share_out(Regions *regions, const double *chances) {
    const size_t count = regions->mixture->count;
    const size_t n = regions->elite->count;
    double mean = 0;
    for (size_t i = 0; i < n; i++) {
        double top = -INFINITY;
        double total = 0;
        for (size_t k = 0; k < count; k++)
            top = fmax(top, regions->logs[k][i]);
        for (size_t k = 0; k < count; k++) {
            const double log = regions->logs[k][i] - top;
            total += regions->shares[k * n + i] = log > -60 ? chances[k] * scalar_exp(log) : 0;
        }
        for (size_t k = 0; k < count; k++)
            regions->shares[k * n + i] /= total;
        mean += regions->elite->weights[i] * (top + scalar_log(total));
    }
    return mean;
}

// Fits the moves to the elite, each replication taking part by its share (or wholly, if NULL).
// Gives the weight that took part.
static double maximise(Regions *regions, const double *shares, Move *moves) {
    const Space *space = regions->mixture->space;
    const Elite *elite = regions->elite;
    Sums *means = memset(regions->means, 0, space->size * sizeof(Sums));
    double total = 0;
    double squares = 0;
    for (size_t i = 0; i < elite->count; i++)
        total += elite->weights[i] * (shares ? shares[i] : 1);
    for (size_t i = 0; i < elite->count && total > 0; i++) {
        const double w = elite->weights[i] * (shares ? shares[i] : 1) / total;
        squares += w * w;
        regions->optimism[i] = w;
        for (size_t j = 0; w > 1e-7 && j < space->size; j++) {
            const Sums x = elite->sums[i][j];
            means[j] = (Sums){means[j].s + w * x.s, means[j].a + w * x.a, means[j].b + w * x.b};
        }
    }
    const double size = fmax(1 / squares, SEED_SIZE);
    const size_t parameters =
        total > 0 ? fit_component(regions->scratch, space, means, size, moves) : 0;
    for (size_t i = 0; i < elite->count; i++)
        regions->optimism[i] *= (double)parameters;
    return total;
}

static void refit(Regions *regions, int steps) {
    Mixture *mixture = regions->mixture;
    for (int step = 0; step < (mixture->count > 1 ? steps : 1); step++) {
        share_out(regions, mixture->chances);
        for (size_t k = 0; k < mixture->count; k++) {
            const double *shares = regions->shares + k * regions->elite->count;
            mixture->chances[k] = fmax(maximise(regions, shares, component(mixture, k)), 1e-12);
            weigh(regions, k, regions->optimism);
        }
    }
}

static double ratio(const Regions *regions, size_t k, size_t i) {
    const double log = regions->logs[k][i] - regions->unit;
    return log > -60 ? scalar_exp(fmin(log, 20)) : 0;
}

static void find_cover(Regions *regions, double *chances) {
    const Mixture *mixture = regions->mixture;
    for (size_t k = 0; k < mixture->count; k++)
        chances[k] = sampling_chance(mixture, k);
    regions->unit = share_out(regions, chances);
    for (size_t i = 0; i < regions->elite->count; i++) {
        regions->cover[i] = 0;
        for (size_t k = 0; k < mixture->count; k++)
            regions->cover[i] += chances[k] * ratio(regions, k, i);
    }
}

// What a replication adds to the second moment.
static double harm(const Regions *regions, size_t i, double cover) {
    return regions->elite->weights[i] / (cover > 1 / WORST_WEIGHT ? cover : 1 / WORST_WEIGHT);
}

static void seed(Regions *regions, size_t most) {
    Mixture *mixture = regions->mixture;
    const Elite *elite = regions->elite;
    double chances[MAX_COMPONENTS_HELD];
    find_cover(regions, chances);
    for (size_t seeds = 0; seeds < MOST_SEEDS && mixture->count < most; seeds++) {
        double total = 0;
        double worst = 0;
        size_t at = 0;
        for (size_t i = 0; i < elite->count; i++) {
            const double own = harm(regions, i, regions->cover[i]);
            total += own;
            if (own > worst && regions->cover[i] < 1 / BAD_WEIGHT) {
                worst = own;
                at = i;
            }
        }
        if (!(worst > SEED_SHARE * total))
            return;
        const size_t k = mixture->count;
        Move *moves = mixture_add(mixture, 0.02);
        fit_component(regions->scratch, mixture->space, elite->sums[at], SEED_SIZE, moves);
        weigh(regions, k, NULL);
        for (size_t i = 0; i < elite->count; i++)
            regions->cover[i] += 0.05 * ratio(regions, k, i);
        regions->cover[at] = fmax(regions->cover[at], 1);
    }
}

typedef struct {
    double chances[MAX_COMPONENTS_HELD]; // for sampling; 0 once removed
    size_t heirs[MAX_COMPONENTS_HELD];   // who takes over a component's chance
    double *ratios;                      // [component][replication]
} Pruning;

// The component under which this one's replications have the least second moment.
static size_t find_heir(const Regions *regions, const Pruning *pruning, size_t k) {
    const size_t n = regions->elite->count;
    size_t heir = k;
    double least = INFINITY;
    for (size_t l = 0; l < regions->mixture->count; l++) {
        if (l == k || pruning->chances[l] == 0)
            continue;
        double total = 0;
        for (size_t i = 0; i < n; i++)
            if (regions->shares[k * n + i] > 1e-3)
                total += regions->shares[k * n + i] * harm(regions, i, pruning->ratios[l * n + i]);
        if (total < least) {
            least = total;
            heir = l;
        }
    }
    return heir;
}

static double cover_without(const Regions *regions, const Pruning *pruning, size_t k, size_t i) {
    const double *ratios = pruning->ratios + i;
    const size_t n = regions->elite->count;
    return regions->cover[i] +
           pruning->chances[k] * (ratios[pruning->heirs[k] * n] - ratios[k * n]);
}

// Removes the component that is missed least, if it can be spared or must be.
static bool prune_one(Regions *regions, Pruning *pruning, bool must) {
    Mixture *mixture = regions->mixture;
    const size_t n = regions->elite->count;
    double now = 0;
    for (size_t i = 0; i < n; i++)
        now += harm(regions, i, regions->cover[i]);
    double least = must ? INFINITY : TOLERATED_RISE * now;
    size_t spare = SIZE_MAX;
    for (size_t k = 0; k < mixture->count; k++) {
        if (pruning->chances[k] == 0)
            continue;
        if (pruning->heirs[k] == k || pruning->chances[pruning->heirs[k]] == 0)
            pruning->heirs[k] = find_heir(regions, pruning, k);
        double without = 0;
        for (size_t i = 0; i < n; i++)
            without += harm(regions, i, cover_without(regions, pruning, k, i));
        if (without < least && pruning->heirs[k] != k) {
            least = without;
            spare = k;
        }
    }
    if (spare == SIZE_MAX)
        return false;
    for (size_t i = 0; i < n; i++)
        regions->cover[i] = cover_without(regions, pruning, spare, i);
    pruning->chances[pruning->heirs[spare]] += pruning->chances[spare];
    mixture->chances[pruning->heirs[spare]] += mixture->chances[spare];
    pruning->chances[spare] = 0;
    return true;
}

static void prune(Regions *regions, size_t most) {
    Mixture *mixture = regions->mixture;
    const size_t n = regions->elite->count;
    Pruning pruning = {.ratios = NEW(regions->scratch, double, (mixture->count * n))};
    find_cover(regions, pruning.chances);
    for (size_t k = 0; k < mixture->count; k++) {
        pruning.heirs[k] = k;
        for (size_t i = 0; i < n; i++)
            pruning.ratios[k * n + i] = ratio(regions, k, i);
    }
    size_t left = mixture->count;
    while (left > 1 && prune_one(regions, &pruning, left > most))
        left--;
    for (size_t k = mixture->count; k-- > 0;) {
        if (pruning.chances[k] > 0)
            continue;
        mixture_remove(mixture, k);
        regions->logs[k] = regions->logs[mixture->count];
    }
}

void fit_mixture(Arena *scratch, Mixture *mixture, const Elite *elite, size_t most, Move *whole) {
    const size_t size = mixture->space->size;
    const size_t room = (mixture->count > most ? mixture->count : most) + 8;
    Regions regions = {.scratch = scratch,
                       .mixture = mixture,
                       .elite = elite,
                       .means = NEW(scratch, Sums, size),
                       .optimism = NEW(scratch, double, elite->count),
                       .shares = NEW(scratch, double, (room * elite->count)),
                       .cover = NEW(scratch, double, elite->count)};
    maximise(&regions, NULL, whole);
    const double *optimism = arena_copy(scratch, regions.optimism, elite->count, sizeof(double));
    if (!mixture->count)
        memcpy(mixture_add(mixture, 1), whole, size * sizeof *whole);
    for (size_t k = 0; k < mixture->count; k++)
        weigh(&regions, k, NULL);
    refit(&regions, 2);
    const size_t before = mixture->count;
    if (before == 1)
        split_along_axis(scratch, mixture, elite, whole);
    for (size_t k = before; k < mixture->count; k++)
        weigh(&regions, k, NULL);
    mixture_normalise(mixture);
    seed(&regions, room - 1);
    mixture_normalise(mixture);
    if (mixture->count > before)
        refit(&regions, 4);
    if (mixture->count == 1)
        return;
    memcpy(mixture_add(mixture, 1e-3), whole, size * sizeof *whole);
    weigh(&regions, mixture->count - 1, optimism);
    prune(&regions, most);
    refit(&regions, 1);
    mixture_normalise(mixture);
}
