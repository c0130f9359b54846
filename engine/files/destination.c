// The static functions return 0, or the errno of what failed.
#include "engine/files/destination.h"

#include "engine/base/checksum.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LONGEST_SUFFIX = 64 }; // that a temporary or numbered name adds to the path

const char *path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_extension(const char *path) {
    const char *name = path_name(path);
    const char *dot = strrchr(name, '.');
    return dot && dot > name ? dot : name + strlen(name);
}

bool is_same_file(const char *path, const char *other) {
    struct stat a;
    struct stat b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static int folder_length(const char *path) {
    return (int)(path_name(path) - path);
}

void hidden_path(const char *path, const char *ending, char out[PATH_SIZE]) {
    (void)snprintf(out, PATH_SIZE, "%.*s.buffon-%016" PRIx64 "%s", folder_length(path), path,
                   checksum_text(CHECKSUM_START, path_name(path)), ending);
}

static DIR *open_folder(const char *path) {
    char name[PATH_SIZE];
    (void)snprintf(name, sizeof name, "%.*s.", folder_length(path), path);
    return opendir(name);
}

void destination_sweep(const char *path) {
    char prefix[PATH_SIZE];
    hidden_path(path_name(path), "-", prefix);
    DIR *folder = open_folder(path);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (strncmp(entry->d_name, prefix, strlen(prefix)) == 0)
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
}

static int write_all(int file, const char *bytes, size_t size) {
    while (size > 0) {
        const ssize_t written = write(file, bytes, size);
        if (written < 0 && errno == EINTR)
            continue;
        if (written <= 0)
            return written < 0 ? errno : ENOSPC;
        bytes += written;
        size -= (size_t)written;
    }
    return 0;
}

// Not by mkstemp, whose files only their owner may read. Leaves nothing if it fails.
static int write_temporary(const char *path, const void *bytes, size_t size, bool sync,
                           char name[PATH_SIZE]) {
    int file = -1;
    for (unsigned attempt = 0; file < 0; attempt++) {
        char ending[LONGEST_SUFFIX];
        (void)snprintf(ending, sizeof ending, "-%ld-%u.tmp", (long)getpid(), attempt);
        hidden_path(path, ending, name);
        file = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (file < 0 && errno != EEXIST)
            return errno;
    }
    int fault = write_all(file, bytes, size);
    if (!fault && sync && fsync(file) != 0 && errno != EINVAL)
        fault = errno;
    if (close(file) != 0 && !fault)
        fault = errno;
    if (fault)
        unlink(name);
    return fault;
}

// A hard link leaves no instant without a file at `path`, but not every file system has them.
static int give_second_name(const char *path, const char *name) {
    struct stat facts;
    if (link(path, name) == 0)
        return 0;
    if (errno == EEXIST || lstat(name, &facts) == 0)
        return EEXIST;
    return rename(path, name) == 0 ? 0 : errno;
}

static int keep_existing(Destination *destination) {
    const char *path = destination->path;
    const char *extension = path_extension(path);
    int fault = EEXIST;
    for (unsigned number = 1; fault == EEXIST; number++) {
        (void)snprintf(destination->kept_as, PATH_SIZE, "%.*s.%u%s", (int)(extension - path), path,
                       number, extension);
        fault = give_second_name(path, destination->kept_as);
    }
    if (fault)
        destination->kept_as[0] = '\0';
    return fault;
}

static void restore_existing(Destination *destination) {
    if (is_same_file(destination->path, destination->kept_as))
        unlink(destination->kept_as);
    else
        (void)rename(destination->kept_as, destination->path);
    destination->kept_as[0] = '\0';
}

// Makes the rename durable where the file system can.
static void sync_folder(const char *path) {
    DIR *folder = open_folder(path);
    if (folder) {
        (void)fsync(dirfd(folder));
        closedir(folder);
    }
}

static int move_into_place(Destination *destination, const char *temporary) {
    struct stat facts;
    const bool keep = !destination->replace && lstat(destination->path, &facts) == 0;
    int fault = keep ? keep_existing(destination) : 0;
    if (!fault && rename(temporary, destination->path) != 0) {
        fault = errno;
        if (keep)
            restore_existing(destination);
    }
    if (fault)
        unlink(temporary);
    else
        sync_folder(destination->path);
    return fault;
}

// Why no file may take this name, or NULL.
static const char *obstacle(const char *path) {
    struct stat facts;
    if (strlen(path) + LONGEST_SUFFIX > PATH_SIZE)
        return strerror(ENAMETOOLONG);
    if (stat(path, &facts) != 0)
        return errno == ENOENT && *path_name(path) ? NULL : strerror(errno);
    if (S_ISDIR(facts.st_mode))
        return "it is a folder";
    return S_ISREG(facts.st_mode) ? NULL : "it is a pipe or a device";
}

bool destination_check(const Destination *destination, Error *error) {
    const char *cause = obstacle(destination->path);
    if (!cause) {
        char probe[PATH_SIZE];
        const int fault = write_temporary(destination->path, "", 1, false, probe);
        if (!fault) {
            unlink(probe);
            return true;
        }
        cause = strerror(fault);
    }
    return error_set(error, STATUS_REFUSED, NOWHERE, "cannot write '%s': %s", destination->path,
                     cause);
}

bool destination_write(Destination *destination, const void *bytes, size_t size, Error *error) {
    const char *cause = obstacle(destination->path);
    if (!cause) {
        char temporary[PATH_SIZE];
        int fault = write_temporary(destination->path, bytes, size, true, temporary);
        if (!fault)
            fault = move_into_place(destination, temporary);
        if (!fault)
            return true;
        cause = strerror(fault);
    }
    return error_set(error, STATUS_FAILED, NOWHERE, "could not save '%s': %s", destination->path,
                     cause);
}
