#include "support/scratch.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static char folder[PATH_MAX];
static int home = -1;

static void require(bool done, const char *what)
{
    if (!done) {
        perror(what);
        abort();
    }
}

void scratch_enter(void)
{
    snprintf(folder, sizeof folder, "%s/hrtd-test-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    home = open(".", O_RDONLY | O_CLOEXEC);
    require(home >= 0 && mkdtemp(folder) && chdir(folder) == 0, folder);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

void scratch_leave(void)
{
    require(fchdir(home) == 0 && close(home) == 0 && nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0, folder);
}

void scratch_write(const char *name, const void *bytes, size_t size)
{
    FILE *out = fopen(name, "wb");
    require(out && fwrite(bytes, 1, size, out) == size && fclose(out) == 0, name);
}
