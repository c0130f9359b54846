// Keeps two processes from writing to one result. The system lets go of the lock if its holder
// dies.
#pragma once

#include "engine/files/destination.h"

// Starts as all zeros.
typedef struct {
    bool held;
    int file;
    char path[PATH_SIZE];
} Lock;

// Refuses if another process holds it. Where the file system has no locks, it goes on without.
bool lock_take(Lock *lock, const char *path, Error *error);
void lock_release(Lock *lock);
