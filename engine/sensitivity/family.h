// The derivatives that a job asks for, between their tracing and their planning.
#pragma once

#include "engine/sensitivity/point.h"
#include "engine/sensitivity/sensitivity.h"

// The derivatives with respect to one parameter, or to two in turn.
typedef struct {
    size_t parameters[2];
    size_t order;
    Shape shape;   // of the parameters' elements
    Slope *slopes; // [scenario][output][element]
} Family;

struct Derivatives {
    Differ differ;
    LIST(Family) families; // those of the first order come first
    const Term *plain;     // from graph_settle
};

// The derivative of one number along one element of a family.
typedef struct {
    Cell cell;
    const Family *family;
    size_t element;
} Partial;

static inline Slope *row_of(const Differ *differ, const Family *family, size_t scenario,
                            size_t output) {
    return family->slopes +
           (scenario * differ->output_count + output) * shape_count(&family->shape);
}

// families.c
void extend_shape(const Planner *planner, Shape *shape, const Shape *more);

// report.c
size_t column_of_blend(const Derivatives *derivatives, Blend blend, const char *label);
size_t column_of_slope(const Derivatives *derivatives, const Slope *slope, const char *label);
const char *derivative_name(const Planner *planner, const char *of, const Family *family);
const char *add_derivative(Planner *planner, const char *of, Shape shape, const Family *family);

// of_means.c: terms of the formulas' graph
Term slope_of_mean(const Derivatives *derivatives, const Family *family, Cell cell, size_t element);
void plan_slopes_of_formulas(const Derivatives *derivatives, const Family *family);
