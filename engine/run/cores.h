// How many cores a process can really keep busy.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

enum { MAX_CORES = 4096 };

typedef struct {
    uint64_t bits[MAX_CORES / 64];
} CoreSet;

// The cores that this process may run on.
CoreSet cores_allowed(void);

// Those of a process, by its affinity alone; none if that cannot be told.
CoreSet cores_of_process(pid_t process);

// The cores' worth of time that control groups allow, or infinity. Paths start from `root`.
double cores_quota(const char *root);

// The share, at least 1, of process `own` among `count` on a node, who have one quota in common.
int cores_share(const CoreSet *allowed, size_t count, size_t own, double quota);

// The processes on a node, and the cores that they have among them.
typedef struct {
    int ranks, cores;
} NodeLoad;

NodeLoad cores_load(const CoreSet *allowed, size_t count, double quota);
