#include "cluster/cluster.h"

#include "cluster/world.h"

#include <stdio.h>

bool cluster_start(Cluster *cluster, Error *error) {
    const Launcher launcher = launcher_detect();
    *cluster = (Cluster){.rank = launcher.rank, .ranks = 1};
    if (launcher.ranks == 1)
        return true;
    cluster->executor = world_join(&launcher, error);
    if (!cluster->executor)
        return false;
    cluster->rank = cluster->executor->rank;
    cluster->ranks = cluster->executor->ranks;
    return true;
}

bool cluster_agree(const Cluster *cluster, bool ok, Error *error) {
    return cluster->executor ? executor_agree(cluster->executor, ok, error) : ok;
}

void cluster_finish(Cluster *cluster) {
    (void)fflush(NULL);
    world_leave(cluster->executor);
    cluster->executor = NULL;
}
