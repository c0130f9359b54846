#define _GNU_SOURCE // for sched_getaffinity
#include "engine/run/cores.h"

#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PATH_SIZE = 4096, MAX_PLACE_CORES = 1024 };

static void add_core(CoreSet *set, int core) {
    if (core >= 0 && core < MAX_CORES)
        set->bits[core / 64] |= UINT64_C(1) << (core % 64);
}

static bool has_core(const CoreSet *set, int core) {
    return (set->bits[core / 64] >> (core % 64)) & 1;
}

// Under OMP_PROC_BIND this thread is already pinned, and only OpenMP remembers the whole set.
static bool add_places(CoreSet *set) {
    const int places = omp_get_num_places();
    for (int place = 0; place < places; place++) {
        int cores[MAX_PLACE_CORES];
        const int count = omp_get_place_num_procs(place);
        if (count > MAX_PLACE_CORES)
            return false;
        omp_get_place_proc_ids(place, cores);
        for (int i = 0; i < count; i++)
            add_core(set, cores[i]);
    }
    return omp_get_proc_bind() != omp_proc_bind_false && places > 0;
}

CoreSet cores_of_process(pid_t process) {
    CoreSet set = {0};
#ifdef __linux__
    (void)sched_getaffinity(process, sizeof set, (cpu_set_t *)&set);
#endif
    (void)process;
    return set;
}

CoreSet cores_allowed(void) {
    CoreSet set = {0};
    if (add_places(&set))
        return set;
    set = cores_of_process(0);
    if (cores_load(&set, 1, INFINITY).cores > 0)
        return set;
    for (int core = 0; core < omp_get_num_procs(); core++)
        add_core(&set, core);
    return set;
}

// Reads the first two numbers of a file; one that is missing is 0.
static void read_numbers(const char *folder, const char *name, double numbers[2]) {
    char text[2 * PATH_SIZE];
    numbers[0] = numbers[1] = 0;
    (void)snprintf(text, sizeof text, "%s/%s", folder, name);
    FILE *file = fopen(text, "r");
    if (!file)
        return;
    char *rest = fgets(text, sizeof text, file);
    for (int i = 0; rest && i < 2; i++)
        numbers[i] = (double)strtoll(rest, &rest, 10);
    (void)fclose(file);
}

static double folder_quota(const char *folder) {
    double limit[2];
    read_numbers(folder, "cpu.max", limit);
    if (limit[0] <= 0) { // version 1 has a file for each number
        double period[2];
        read_numbers(folder, "cpu.cfs_quota_us", limit);
        read_numbers(folder, "cpu.cfs_period_us", period);
        limit[1] = period[0];
    }
    return limit[0] > 0 && limit[1] > 0 ? limit[0] / limit[1] : INFINITY;
}

// A group is bound by the quota of each group above it too.
static double group_quota(const char *root, const char *controllers, const char *group) {
    char folder[PATH_SIZE];
    const int top = snprintf(NULL, 0, "%s/sys/fs/cgroup/%s", root, controllers);
    (void)snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s/", root, controllers, group);
    double quota = INFINITY;
    for (char *end; (end = strrchr(folder, '/')) && end - folder >= top;) {
        *end = '\0';
        quota = fmin(quota, folder_quota(folder));
    }
    return quota;
}

double cores_quota(const char *root) {
    char line[PATH_SIZE / 2];
    (void)snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "r");
    if (!file)
        return INFINITY;
    double quota = INFINITY;
    while (fgets(line, sizeof line, file)) { // number:controllers:group
        line[strcspn(line, "\n")] = '\0';
        char *controllers = strchr(line, ':');
        char *group = controllers ? strchr(++controllers, ':') : NULL;
        if (!group)
            continue;
        *group++ = '\0';
        if (!*controllers || strstr(controllers, "cpu"))
            quota = fmin(quota, group_quota(root, controllers, group));
    }
    (void)fclose(file);
    return quota;
}

int cores_share(const CoreSet *allowed, size_t count, size_t own, double quota) {
    double share = 0;
    for (int core = 0; core < MAX_CORES; core++) {
        if (!has_core(&allowed[own], core))
            continue;
        int users = 0;
        for (size_t process = 0; process < count; process++)
            users += has_core(&allowed[process], core);
        share += 1.0 / users;
    }
    // Equal shares are rounded up for some processes and down for the rest, to keep their total.
    share = fmin(share, ceil(quota) / (double)count);
    return (int)fmax(1, floor(share + ((double)own + 0.5) / (double)count));
}

NodeLoad cores_load(const CoreSet *allowed, size_t count, double quota) {
    int cores = 0;
    for (size_t word = 0; word < MAX_CORES / 64; word++) {
        uint64_t any = 0;
        for (size_t process = 0; process < count; process++)
            any |= allowed[process].bits[word];
        cores += __builtin_popcountll(any);
    }
    return (NodeLoad){(int)count, (int)fmin(cores, ceil(quota))};
}
