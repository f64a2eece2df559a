/* Preloaded into the daemon, to make its disk and its wall clock misbehave. A file in the folder HRTD_FAULTS switches a
 * fault on: "full", "read-only" or "stalled"; "clock" is a link whose target is the seconds to add. */
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static int folder = -1;

__attribute__((constructor)) static void open_folder(void)
{
    const char *path = getenv("HRTD_FAULTS");
    folder = path ? open(path, O_DIRECTORY | O_CLOEXEC) : -1;
}

static bool is_on(const char *fault)
{
    int saved = errno;
    bool on = faccessat(folder, fault, F_OK, 0) == 0;
    errno = saved;
    return on;
}

/* In the daemon, only SQLite writes this way. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
ssize_t pwrite64(int fd, const void *bytes, size_t count, off64_t offset)
{
    while (is_on("stalled"))
        usleep(20000);
    if (is_on("full") || is_on("read-only")) {
        errno = is_on("full") ? ENOSPC : EROFS;
        return -1;
    }
    return syscall(SYS_pwrite64, fd, bytes, count, offset);
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    int result = (int)syscall(SYS_clock_gettime, clock, now), saved = errno;
    char seconds[24] = "";
    if (clock == CLOCK_REALTIME && readlinkat(folder, "clock", seconds, sizeof seconds - 1) > 0)
        now->tv_sec += strtol(seconds, NULL, 10);
    errno = saved;
    return result;
}
