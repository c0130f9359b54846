// The lock is on a hidden file beside the result, since that is itself replaced at each write.
#define _GNU_SOURCE // NOLINT: for locks that also part two runs within one process
#include "engine/files/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

// A run that was just told to stop gets two seconds to do so.
enum { ATTEMPTS = 100, PAUSE_NANOSECONDS = 20000000 };

static bool is_still_named(const Lock *lock) {
    struct stat opened;
    struct stat named;
    return fstat(lock->file, &opened) == 0 && stat(lock->path, &named) == 0 &&
           opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

// False if it is another's.
static bool try_to_take(Lock *lock) {
    lock->file = open(lock->path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (lock->file < 0)
        return true;
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    const bool contested =
        fcntl(lock->file, F_OFD_SETLK, &whole) != 0 && (errno == EACCES || errno == EAGAIN);
    // Its last holder may have removed it since we opened it.
    lock->held = !contested && is_still_named(lock);
    if (!lock->held)
        close(lock->file);
    return lock->held;
}

bool lock_take(Lock *lock, const char *path, Error *error) {
    hidden_path(path, ".lock", lock->path);
    const bool left_behind = access(lock->path, F_OK) == 0;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        if (try_to_take(lock)) {
            if (left_behind && lock->held)
                destination_sweep(path);
            return true;
        }
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_NANOSECONDS}, NULL);
    }
    return error_set(error, STATUS_REFUSED, NOWHERE,
                     "another run is writing '%s'; wait for it, or name another file with -o",
                     path);
}

void lock_release(Lock *lock) {
    if (!lock->held)
        return;
    unlink(lock->path);
    close(lock->file);
    lock->held = false;
}
