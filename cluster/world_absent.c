#include "cluster/world.h"

Executor *world_join(const Launcher *launcher, Error *error) {
    (void)launcher;
    error_set(error, STATUS_REFUSED, NOWHERE,
              "this buffon was built without MPI, so each rank would repeat the whole job; run it "
              "without a launcher, or build it with -DBUFFON_MPI=ON");
    return NULL;
}

void world_leave(Executor *executor) {
    (void)executor;
}
