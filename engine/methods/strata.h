// Stratified sampling. Each unit is given a stratum, and its uniforms are placed within it.
#pragma once

#include "engine/methods/study.h"

// One way of cutting: of one uniform, of a direction or radius of many, or of a variable.
typedef struct {
    const DrawName *name;
    bool of_motion; // its uniform gives the last value of a Brownian motion
    size_t count;
    const double *ends; // the probability below each stratum, and 1; NULL for equal strata
    size_t stride;      // in the number of a stratum of the grid
} Axis;

typedef struct Strata {
    const Stratify *stratify;
    DrawNames names;
    bool surveying;
    bool *of_process; // by name: only its Brownian motion is stratified
    LIST(Axis) axes;
    size_t normal_count; // that a direction or radius covers
    Table direction;     // of length 1
    Table edges;         // of a variable

    // Of the path being traced:
    const DrawName *running;
    bool motion_next;   // the next uniform is a Brownian motion's last value
    const double *ends; // from the law that is running
    size_t end_count;
    size_t used;      // uniforms placed so far
    uint64_t address; // of the last, which a mixture of proposals asks for again
    Term placed;
    Term *normals; // turned or scaled into the stratum
} Strata;

// strata.c: which uniforms are covered, and where they go
Strata *strata_survey(Study *study);
void strata_begin_path(Study *study);
void strata_rewind(Study *study, size_t used);
bool strata_cover_law(Study *study, Value law, Place place);
void strata_cover_motion(Study *study);
Term strata_place(Study *study, uint64_t address, Term u);

// strata_layout.c: the grid, and which unit gets which stratum
void strata_lay_out(Study *study, Study *survey);
Term place_on_axis(Study *study, const Axis *axis, Term u);
const double *ends_of_probabilities(Study *study, const Table *probabilities);
const double *ends_of_edges(Study *study, const Table *edges, const double *below);
Table strata_edges(Study *study);

// strata_normals.c
void strata_read_direction(Study *survey);
Term *strata_normals(Study *study);

// strata_variable.c: runs the model's first statements, and returns how many.
size_t strata_of_variable(Study *study);
