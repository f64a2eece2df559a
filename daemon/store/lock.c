#include "store/lock.h"

#include "base/array.h"
#include "util/log.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* database_is_locked holds the lock for an instant, which must not stop a daemon from starting. */
enum { TRIES = 5, RETRY_AFTER_US = 20000 };

int database_lock(const char *path, struct error *error)
{
    int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (fd < 0) {
        error_set(error, "the database %s cannot be opened: %s", path,
                  errno == ENOENT ? "its folder does not exist" : strerror(errno));
        return -1;
    }
    for (int i = 0; i < TRIES; i++) {
        if (flock(fd, LOCK_EX | LOCK_NB) == 0)
            return fd;
        usleep(RETRY_AFTER_US);
    }
    close(fd);
    error_set(error, "another hrtd is running on the database %s. Stop it, or give this one a database of its own",
              path);
    return -1;
}

bool database_is_locked(const char *path)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    bool claimed = flock(fd, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    close(fd);
    return claimed;
}

void database_make_private(const char *path)
{
    static const char *const SUFFIXES[] = {"", "-wal", "-shm"};
    for (size_t i = 0; i < COUNT_OF(SUFFIXES); i++) {
        char file[PATH_MAX + 8];
        struct stat status;
        snprintf(file, sizeof file, "%s%s", path, SUFFIXES[i]);
        if (stat(file, &status) != 0 || !(status.st_mode & (S_IRWXG | S_IRWXO)))
            continue;
        if (chmod(file, status.st_mode & S_IRWXU) == 0)
            log_info("%s was open to other users, and is now private", file);
        else
            log_warning("%s is open to other users, and that cannot be changed: %s", file, strerror(errno));
    }
}
