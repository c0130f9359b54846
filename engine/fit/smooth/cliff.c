// Among the jumps of single replications, finds one that many of them make at the same place.
#include "engine/fit/smooth/parts.h"

enum { PARTS = 3, NARROWINGS = 10 };

static const double SPAN = 2; // widths to each side, which is as far as the differences reach
// A lesser share of the objective's range over the span is one of many stairs, which make a slope.
static const double NOTABLE = 0.25;

typedef struct {
    double at, value;
} Sample;

static Sample sample_at(Solver *solver, size_t i, double at) {
    solver->scratch->trial[i] = at;
    return (Sample){at, solver_evaluate(solver, solver->scratch->trial, NULL)};
}

// The part whose change is the least like those of the others.
static size_t odd_part(const Sample *samples) {
    const double mean = (samples[PARTS].value - samples[0].value) / PARTS;
    size_t odd = 0;
    for (size_t k = 1; k < PARTS; k++)
        if (fabs(samples[k + 1].value - samples[k].value - mean) >
            fabs(samples[odd + 1].value - samples[odd].value - mean))
            odd = k;
    return odd;
}

bool solver_is_near_cliff(Solver *solver, size_t i) {
    const Scratch *s = solver->scratch;
    const double x = solver->x[i];
    memcpy(s->trial, solver->x, solver->count * sizeof(double));
    Sample from = sample_at(solver, i, fmax(x - SPAN * solver->widths[i], solver->low[i]));
    Sample to = sample_at(solver, i, fmin(x + SPAN * solver->widths[i], solver->high[i]));
    const double range =
        fmax(fabs(from.value - solver->at->value), fabs(to.value - solver->at->value));
    for (unsigned k = 0; k < NARROWINGS; k++) {
        const double part = (to.at - from.at) / PARTS;
        const Sample samples[] = {from, sample_at(solver, i, from.at + part),
                                  sample_at(solver, i, to.at - part), to};
        const size_t odd = odd_part(samples);
        from = samples[odd];
        to = samples[odd + 1];
    }
    if (!(fabs(to.value - from.value) > NOTABLE * range))
        return false;
    memcpy(s->nudged, s->trial, solver->count * sizeof(double));
    s->trial[i] = from.at;
    s->nudged[i] = to.at;
    return differ_clearly(solver, s->trial, s->nudged);
}
