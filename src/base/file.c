#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

FILE *file_open(const char *path, int64_t *size, struct error *error)
{
    /* Without O_NONBLOCK, opening a pipe or a serial port would wait. */
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    struct stat status;
    FILE *stream = NULL;
    bool known = fd >= 0 && fstat(fd, &status) == 0;
    if (known && !S_ISREG(status.st_mode))
        error_set(error, "%s: this is %s, not a file", path, S_ISDIR(status.st_mode) ? "a folder" : "a pipe or device");
    else if (known && (stream = fdopen(fd, "rb")))
        *size = status.st_size;
    else
        error_set(error, "%s: %s", path, strerror(errno));
    if (!stream && fd >= 0)
        close(fd);
    return stream;
}

bool file_read_at(FILE *stream, const char *path, int64_t offset, void *out, size_t length, struct error *error)
{
    ssize_t got = pread(fileno(stream), out, length, offset);
    if (got != (ssize_t)length)
        return error_set(error, "%s: %s", path, got < 0 ? strerror(errno) : "the file is cut short");
    return true;
}

bool file_finish(FILE *stream, const char *path, struct error *error)
{
    bool failed = ferror(stream);
    errno = EIO;
    if (fclose(stream) != 0 || failed)
        return error_set(error, "%s could not be written in full: %s", path, strerror(errno));
    return true;
}

char *file_beside(const char *path, const char *name)
{
    const char *slash = strrchr(path, '/');
    int folder_length = slash && *name != '/' ? (int)(slash + 1 - path) : 0;
    char *joined;
    return asprintf(&joined, "%.*s%s", folder_length, path, name) < 0 ? NULL : joined;
}

const char *file_extension(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && !strchr(dot, '/') ? dot + 1 : "";
}
