// Stratified sampling. Each unit is given a stratum, and its uniforms are placed within it.
#pragma once

#include "engine/methods/study.h"

// One way of cutting: of one uniform, of a direction or radius of many, or of a variable.
typedef struct {
    const DrawName *name;
    bool of_end; // its uniform gives the last value of a process
    size_t count;
    const double *ends; // the probability below each stratum, and 1; NULL for equal strata
    size_t stride;      // in the number of a stratum of the grid
} Axis;

typedef struct Strata {
    const Stratify *stratify;
    DrawNames names;
    DrawNames moved;  // by a density
    DrawNames others; // all that the job names for other purposes
    bool surveying;
    bool *of_process; // by name: only its last value is stratified
    LIST(Axis) axes;
    size_t normal_count; // that a direction or radius covers
    bool summed;         // the direction stands in for a last value that cannot be drawn first
    Table direction;     // of length 1
    Table edges;         // of a variable

    // Of the path being traced:
    const DrawName *running;
    bool end_next;         // the next uniform gives a process's last value
    bool has_end;          // the running draw has had such a uniform
    const DrawName *inner; // keeps the running process from drawing its last value first
    const double *ends;    // from the law that is running
    size_t end_count;
    size_t used;   // uniforms placed so far
    Term *normals; // turned or scaled into the stratum
} Strata;

// strata.c: which uniforms are covered, and where they go
Strata *strata_survey(Study *study);
bool strata_are_directed(const Strata *strata);
void strata_begin_path(Study *study);
void strata_rewind(Study *study, size_t used);
bool strata_cover_law(Study *study, Value law, Place place);
void strata_cover_motion(Study *study);

// Whether the running process should take the form that draws its last value first, in which its
// draw `inner` is missing or has another meaning.
bool strata_cover_end(Study *study, const char *inner);
Term strata_place(Study *study, Term u);

// Samples each law in the same strata, for only one of the samples is kept.
void strata_sample_each(Study *study, Value *laws, size_t count, Place place);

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
