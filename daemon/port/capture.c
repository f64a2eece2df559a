#include "port/capture.h"

#include "util/log.h"
#include "util/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUFFER_BYTES = 256 * 1024 };
/* A forgotten capture must not fill the database's disk. This is six hours of p2. */
enum { MAX_FILE_MB = 100 };

struct capture_buffer {
    size_t count;
    uint8_t bytes[BUFFER_BYTES];
};

struct capture {
    uv_loop_t *loop;
    uv_work_t work;
    char *path;
    bool busy, closing, stopped, warned;
    struct capture_buffer *gathering, *writing;
    int failure; /* of the last write, as an errno */
    struct capture_buffer buffers[2];
};

struct capture *capture_open(uv_loop_t *loop, const char *path)
{
    struct capture *capture = NEW(struct capture);
    capture->loop = loop;
    capture->path = copy_text(path);
    capture->gathering = &capture->buffers[0];
    capture->writing = &capture->buffers[1];
    capture->work.data = capture;
    return capture;
}

/* The file is opened anew each time, so it can be moved away or deleted while the daemon runs. */
static void write_buffer(uv_work_t *work)
{
    struct capture *capture = work->data;
    const struct capture_buffer *buffer = capture->writing;
    struct stat status;
    int fd = open(capture->path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NONBLOCK, 0600);
    if (fd < 0) {
        capture->failure = errno;
        return;
    }
    if (fstat(fd, &status) == 0 && status.st_size >= MAX_FILE_MB * 1000000L) {
        capture->failure = EFBIG;
    } else {
        ssize_t written = write(fd, buffer->bytes, buffer->count);
        capture->failure = written < 0 ? errno : (size_t)written < buffer->count ? ENOSPC : 0;
    }
    close(fd);
}

static void on_written(uv_work_t *work, int status)
{
    (void)status;
    struct capture *capture = work->data;
    capture->busy = false;
    capture->writing->count = 0;
    capture->stopped = capture->failure != 0;
    if (capture->failure == EFBIG)
        log_warning("the capture %s has reached %d MB, and ends here", capture->path, MAX_FILE_MB);
    else if (capture->failure)
        log_warning("the capture %s ends here: %s", capture->path, strerror(capture->failure));
    if (capture->closing)
        capture_close(capture);
}

void capture_flush(struct capture *capture)
{
    if (capture->busy || capture->stopped || !capture->gathering->count)
        return;
    struct capture_buffer *full = capture->gathering;
    capture->gathering = capture->writing;
    capture->writing = full;
    capture->busy = uv_queue_work(capture->loop, &capture->work, write_buffer, on_written) == 0;
}

void capture_add(struct capture *capture, const uint8_t *bytes, size_t count)
{
    struct capture_buffer *buffer = capture->gathering;
    if (capture->stopped)
        return;
    if (buffer->count + count > BUFFER_BYTES) {
        if (!capture->warned)
            log_warning("the capture %s misses bytes, because the disk is too slow", capture->path);
        capture->warned = true;
        return;
    }
    memcpy(buffer->bytes + buffer->count, bytes, count);
    buffer->count += count;
    if (buffer->count > BUFFER_BYTES / 4)
        capture_flush(capture);
}

void capture_close(struct capture *capture)
{
    capture->closing = true;
    capture_flush(capture);
    if (capture->busy)
        return;
    free(capture->path);
    free(capture);
}
