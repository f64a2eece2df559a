#include "cmd/simulate/folder.h"

#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const char CONFIG_HEAD[] = "; Written by hrtd simulate, which removes it when it ends.\n";

bool folder_locate(struct folder *folder, const char *path, struct error *error)
{
    *folder = (struct folder){.fd = -1};
    char here[PATH_MAX] = "";
    if (*path != '/' && !getcwd(here, sizeof here))
        return error_set(error, "the current folder: %s", strerror(errno));
    int length = snprintf(folder->path, sizeof folder->path, "%s%s%s", here, *here ? "/" : "", path);
    return (size_t)length < sizeof folder->path || error_set(error, "the folder's path is too long");
}

bool folder_claim(struct folder *folder, struct error *error)
{
    folder->made = mkdir(folder->path, 0755) == 0;
    if (folder->made || errno == EEXIST)
        folder->fd = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder->fd < 0)
        return error_set(error, "%s: %s", folder->path, strerror(errno));
    if (flock(folder->fd, LOCK_EX | LOCK_NB) != 0)
        return error_set(error, "another simulator is using %s", folder->path);
    return true;
}

static bool holds_foreign_config(const struct folder *folder)
{
    int fd = openat(folder->fd, FOLDER_CONFIG_NAME, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0)
        return errno != ENOENT;
    char head[sizeof CONFIG_HEAD] = "";
    bool ours = read(fd, head, sizeof head - 1) >= 0 && strcmp(head, CONFIG_HEAD) == 0;
    close(fd);
    return !ours;
}

bool folder_write_config(struct folder *folder, const struct plan *plan, struct error *error)
{
    char path[PATH_MAX + sizeof FOLDER_CONFIG_NAME];
    snprintf(path, sizeof path, "%s/" FOLDER_CONFIG_NAME, folder->path);
    if (holds_foreign_config(folder))
        return error_set(error, "%s is not the simulator's own, and is left alone; choose another folder", path);
    FILE *file = fopen(path, "we");
    if (!file)
        return error_set(error, "%s: %s", path, strerror(errno));
    folder->has_config = true;
    fputs(CONFIG_HEAD, file);
    plan_write_config(plan, folder->path, file);
    return file_finish(file, path, error);
}

void folder_release(struct folder *folder)
{
    if (folder->has_config)
        unlinkat(folder->fd, FOLDER_CONFIG_NAME, 0);
    if (folder->made)
        rmdir(folder->path);
    if (folder->fd >= 0)
        close(folder->fd);
}
