#include "cli/report/axis.h"

#include "cli/output.h"

#include <math.h>
#include <string.h>

bool is_drawable(double number) {
    return fabs(number) < 1e307;
}

Axis axis_empty(AxisKind kind) {
    return (Axis){.kind = kind, .low = INFINITY, .high = -INFINITY};
}

void axis_include(Axis *axis, double number) {
    if (is_drawable(number)) {
        axis->low = fmin(axis->low, number);
        axis->high = fmax(axis->high, number);
    }
}

// Numbers that differ by rounding alone count as one, which gets room on both sides.
static void leave_room(Axis *axis) {
    if (axis->low > axis->high)
        axis->low = axis->high = 0;
    const double span = axis->high - axis->low;
    const double size = fmax(fabs(axis->low), fabs(axis->high));
    const bool constant = span <= fmax(size * 1e-13, 1e-305);
    const bool scaled = axis->kind == AXIS_LINEAR && size > 1e-304;
    const double room = !constant ? span / 25 : scaled ? size / 10 : fmax(1, size * 1e-12);
    axis->low -= room;
    axis->high += room;
}

// 1, 2 or 5 times a power of ten.
static double round_step(double span, size_t ticks) {
    const double rough = span / (double)ticks;
    const double unit = pow(10, floor(log10(rough)));
    return unit * (rough > 7 * unit ? 10 : rough > 3 * unit ? 5 : rough > 1.5 * unit ? 2 : 1);
}

// NULL if the axis has no place for it.
static char *add_tick(Axis *axis, double at) {
    if (at < axis->low || at > axis->high || axis->tick_count == MOST_TICKS)
        return NULL;
    axis->ticks[axis->tick_count].at = at;
    return axis->ticks[axis->tick_count++].label;
}

static void spell_tick(double number, double step, char *label) {
    if (number == 0 || (step < 1e-5 && fabs(number) < 1e-4) || step >= 1e7)
        (void)snprintf(label, ROUNDED_SIZE, "%.*g",
                       (int)fmax(1, floor(log10(fabs(number) + step)) - floor(log10(step)) + 1),
                       number + 0.0);
    else if (step >= 1 && fabs(number) < 1e15)
        (void)snprintf(label, ROUNDED_SIZE, "%s%s", number < 0 ? "-" : "",
                       format_count((uint64_t)fabs(number), (char[COUNT_SIZE]){0}));
    else
        format_rounded(number, 10 * step, label);
}

static void choose_linear_ticks(Axis *axis, size_t ticks) {
    const double least = axis->kind == AXIS_WHOLE ? 1 : 0;
    const double step = fmax(round_step(axis->high - axis->low, ticks), least);
    for (int i = 0; i < MOST_TICKS; i++) {
        const double number = (ceil(axis->low / step) + i) * step;
        char *label = add_tick(axis, number);
        if (label)
            spell_tick(number, step, label);
    }
}

static void add_power_tick(Axis *axis, double mantissa, double power) {
    char *label = add_tick(axis, power + log10(mantissa));
    if (!label)
        return;
    const double number = mantissa * pow(10, power);
    if (power < -4 || power > 6)
        (void)snprintf(label, ROUNDED_SIZE, "%.14ge%.0f", mantissa, power);
    else if (number >= 1000 && fabs(number - round(number)) < 1e-7)
        format_count((uint64_t)round(number), label);
    else
        (void)snprintf(label, ROUNDED_SIZE, "%.14g", number);
}

// Powers of ten; over a short span 2 and 5 times them too; over a shorter one, even steps.
static void choose_logarithmic_ticks(Axis *axis, size_t ticks) {
    const double span = axis->high - axis->low;
    const double power = floor(axis->low);
    if (span >= 2) {
        const double step = fmax(round_step(span, ticks), 1);
        for (int i = 0; i < MOST_TICKS; i++)
            add_power_tick(axis, 1, (ceil(axis->low / step) + i) * step);
    } else if (span >= 0.8) {
        static const double MANTISSAS[] = {1, 2, 5};
        for (int decade = 0; decade < 3; decade++)
            for (size_t i = 0; i < COUNT_OF(MANTISSAS); i++)
                add_power_tick(axis, MANTISSAS[i], power + decade);
    } else {
        const double low = pow(10, axis->low - power);
        const double step = round_step(pow(10, axis->high - power) - low, ticks);
        for (int i = 0; i < MOST_TICKS; i++)
            add_power_tick(axis, (ceil(low / step) + i) * step, power);
    }
}

static void choose_ticks(Axis *axis, size_t ticks) {
    axis->tick_count = axis->label_width = 0;
    (axis->kind == AXIS_LOGARITHMIC ? choose_logarithmic_ticks : choose_linear_ticks)(axis, ticks);
    for (size_t i = 0; i < axis->tick_count; i++)
        if (strlen(axis->ticks[i].label) > axis->label_width)
            axis->label_width = strlen(axis->ticks[i].label);
}

void axis_settle(Axis *axis, size_t ticks) {
    leave_room(axis);
    choose_ticks(axis, ticks);
    if (axis->tick_count < 2)
        choose_ticks(axis, 2 * ticks);
}

double axis_pixel(const Axis *axis, double number) {
    const double share = (number - axis->low) / (axis->high - axis->low);
    return axis->start + fmin(fmax(share, 0), 1) * (axis->end - axis->start);
}
