// Runs a program over replications. Threads share the program, and each has a machine of its own.
#pragma once

#include "engine/base/error.h"
#include "kernels/kernels.h"

typedef struct Program Program;
typedef struct Machine Machine;

// NULL if memory runs out.
Machine *machine_create(const Program *program, const Kernels *kernels);
void machine_free(Machine *machine);

// Asked every so often, even within a replication. Once it says yes, the batch ends as if it
// failed.
typedef struct {
    bool (*says_halt)(void *context); // NULL for never
    void *context;
} Watch;

typedef struct {
    size_t which;    // as given to graph_row
    double position; // may be anything in a lane that is masked off
    uint64_t first;  // replication; a multiple of LANE_GROUP
    size_t count;    // at most a tile's
} RowQuery;

// Fills a tile with the rows that resamples have at one position.
typedef struct {
    void (*find)(void *context, const RowQuery *query, double *rows);
    void *context;
} RowSource;

typedef struct {
    uint64_t key;   // of every stream: the seed, and the pass's purpose above its 53 bits
    uint64_t first; // replication, from 0; a multiple of LANE_GROUP runs fastest
    size_t count;
    double *outputs; // output k of replication first + i goes to outputs[k * stride + i]
    size_t stride;   // each output's row is aligned and padded like a tile
    Watch watch;
    const double *inputs;   // laid out like the outputs, and apart from them; if there are any
    const double *settings; // likewise optional
    uint64_t address;       // added to that of every draw
    RowSource rows;         // if the program resamples
    // The outputs are added to what is there. Only for whole lane groups, and a program without
    // loops, whose tiles never run twice.
    bool adds;
} Batch;

// Returns how many replications were finished. If that is less than the batch's count, the next one
// is the first that failed, and `error` says where in the model and why.
size_t machine_run(Machine *machine, const Batch *batch, Error *error);

// The operations that it has run, over all lanes, each counted as so many additions.
uint64_t machine_effort(const Machine *machine);

// Of the lanes that its kernels have worked on in loops, the share that held a replication.
double machine_occupancy(const Machine *machine);

// Hears of each record that runs: its Record, its value and its two indices.
typedef void RecordListener(void *context, const void *record, const double numbers[3]);
void machine_listen(Machine *machine, RecordListener *listen, void *context);
