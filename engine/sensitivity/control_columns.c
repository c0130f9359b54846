// Makes columns of the controls' derivatives, and hands them to the targets.
#include "engine/graph/settle.h"
#include "engine/sensitivity/controls.h"

// A control's derivative, as all the targets that it serves share it.
typedef struct PlannedControl {
    KnownMean value, bias;
} PlannedControl;

static Cell cell_of_control(const Differ *differ, size_t control, size_t scenario) {
    const ControlSeries *entry = differ->controls.items;
    for (; control >= entry->series->count; entry++)
        control -= entry->series->count;
    return (Cell){entry->series, scenario, control};
}

static bool varies(const Derivatives *derivatives, const Blend *blend) {
    for (size_t i = 0; i < blend->count; i++)
        if (!is_constant(settled(derivatives->plain, blend->items[i].value)) ||
            !is_constant(settled(derivatives->plain, blend->items[i].log_weight)))
            return !blend_vanishes(blend);
    return false;
}

static bool serves(const Derivatives *derivatives, const Slope *slope, size_t control) {
    const Slope *own = &slope->controls[control];
    return isfinite(own->of_constant) && isfinite(own->bias_of_constant) &&
           varies(derivatives, &own->value);
}

static KnownMean plan_blend(const Derivatives *derivatives, Blend blend, double mean, Partial of) {
    Planner *planner = derivatives->differ.planner;
    const char *name = derivative_name(planner, cell_label(planner, of.cell), of.family);
    const char *label = element_label(planner->arena, name, &of.family->shape, of.element);
    KnownMean known = known_mean(planner, column_of_blend(derivatives, blend, label), mean);
    known.source_size = size_of_cell(planner, of.cell);
    known.inferred = true;
    return known;
}

static const PlannedControl *planned(const Derivatives *derivatives, Slope *own, Partial of) {
    if (own->planned)
        return own->planned;
    PlannedControl *control = NEW(derivatives->differ.planner->arena, PlannedControl, 1);
    control->value = plan_blend(derivatives, own->value, own->of_constant, of);
    control->value.bias = own->bias_of_constant;
    if (own->bias.count)
        control->bias = plan_blend(derivatives, own->bias, own->bias_of_constant, of);
    return own->planned = control;
}

void control_derivative(const Derivatives *derivatives, Target *target, const Slope *slope,
                        Partial partial) {
    const Differ *differ = &derivatives->differ;
    Planner *planner = differ->planner;
    if (!differ->control_count || !varies(derivatives, &slope->value))
        return;
    for (size_t c = 0; c < differ->control_count; c++) {
        const Partial source = {cell_of_control(differ, c, partial.cell.scenario), partial.family,
                                partial.element};
        if (source.cell.series == partial.cell.series &&
            source.cell.element == partial.cell.element)
            continue;
        if (!serves(derivatives, slope, c)) {
            PUSH(planner->arena, target->controls, known_mean_of(planner, source.cell));
            continue;
        }
        const PlannedControl *control = planned(derivatives, &slope->controls[c], source);
        PUSH(planner->arena, target->controls, control->value);
        if (slope->controls[c].bias.count && target->bias != NO_COLUMN)
            PUSH(planner->arena, target->bias_controls, control->bias);
    }
}

static bool has_room_for(const Design *design, const Target *target, KnownMean known) {
    for (size_t k = 0; k < target->controls.count; k++)
        if (target->controls.items[k].column == known.column)
            return false;
    return can_fit_controls(design, target->controls.count + 1);
}

// A formula has no estimate of a difference's bias, which a smaller error would lay bare.
void control_chained(const Derivatives *derivatives, Target *target, const Family *family,
                     size_t scenario, size_t element) {
    const Differ *differ = &derivatives->differ;
    Planner *planner = differ->planner;
    for (size_t output = 0; target->column_count && output < differ->output_count; output++) {
        const Slope *slope = &row_of(differ, family, scenario, output)[element];
        for (size_t c = 0; slope->method != METHOD_FD && c < differ->control_count; c++) {
            if (!serves(derivatives, slope, c))
                continue;
            const Partial source = {cell_of_control(differ, c, scenario), family, element};
            const KnownMean known = planned(derivatives, &slope->controls[c], source)->value;
            if (has_room_for(&planner->study->design, target, known))
                PUSH(planner->arena, target->controls, known);
        }
    }
}
