#include "port/opener.h"

#include "util/memory.h"

#include <pthread.h>
#include <signal.h>

enum { THREAD_STACK_BYTES = 512 * 1024 };

struct opener {
    uv_async_t done;
    opened_callback *opened;
    void *context;
    char *port;
    struct line_settings settings;

    pthread_mutex_t mutex; /* guards the rest */
    int users;             /* the thread and the handle */
    bool cancelled;
    struct line line;
    struct port_status status;
};

static bool spawn(void *(*work)(void *), void *argument)
{
    pthread_attr_t attributes;
    pthread_t thread;
    sigset_t all, before;
    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, THREAD_STACK_BYTES);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool spawned = pthread_create(&thread, &attributes, work, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return spawned;
}

static void release(struct opener *opener)
{
    pthread_mutex_lock(&opener->mutex);
    bool last = --opener->users == 0;
    pthread_mutex_unlock(&opener->mutex);
    if (!last)
        return;
    opener_close_line(&opener->line);
    pthread_mutex_destroy(&opener->mutex);
    free(opener->port);
    free(opener);
}

static void *open_line(void *argument)
{
    struct opener *opener = argument;
    struct line line;
    struct port_status status = {0};
    line_open(&line, opener->port, &opener->settings, &status);
    pthread_mutex_lock(&opener->mutex);
    opener->line = line;
    opener->status = status;
    if (!opener->cancelled)
        uv_async_send(&opener->done);
    pthread_mutex_unlock(&opener->mutex);
    release(opener);
    return NULL;
}

static void on_closed(uv_handle_t *handle)
{
    release(handle->data);
}

void opener_cancel(struct opener *opener)
{
    pthread_mutex_lock(&opener->mutex);
    opener->cancelled = true;
    pthread_mutex_unlock(&opener->mutex);
    uv_close((uv_handle_t *)&opener->done, on_closed);
}

static void on_done(uv_async_t *handle)
{
    struct opener *opener = handle->data;
    pthread_mutex_lock(&opener->mutex);
    struct line line = opener->line;
    opener->line = (struct line){.fd = -1};
    pthread_mutex_unlock(&opener->mutex);
    uv_close((uv_handle_t *)handle, on_closed);
    opener->opened(opener->context, line.fd >= 0 ? &line : NULL, &opener->status);
}

struct opener *opener_start(uv_loop_t *loop, const char *port, const struct line_settings *settings,
                            opened_callback *opened, void *context)
{
    struct line line;
    struct port_status status = {0};
    if (!line_opens_slowly(port)) {
        opened(context, line_open(&line, port, settings, &status) ? &line : NULL, &status);
        return NULL;
    }
    struct opener *opener = NEW(struct opener);
    *opener = (struct opener){.opened = opened,
                              .context = context,
                              .port = copy_text(port),
                              .settings = *settings,
                              .users = 2,
                              .line.fd = -1};
    pthread_mutex_init(&opener->mutex, NULL);
    uv_async_init(loop, &opener->done, on_done);
    opener->done.data = opener;
    if (!spawn(open_line, opener)) {
        opener->users--;
        port_status_set(&opener->status, PORT_FAILED, "Raise the limit on threads.", "no thread to open %s with", port);
        uv_async_send(&opener->done);
    }
    return opener;
}

static void *close_line(void *argument)
{
    line_close(argument);
    free(argument);
    return NULL;
}

void opener_close_line(struct line *line)
{
    if (!line->serial) {
        line_close(line);
        return;
    }
    line_unlock(line);
    struct line *closing = NEW(struct line);
    *closing = *line;
    *line = (struct line){.fd = -1};
    if (!spawn(close_line, closing))
        close_line(closing);
}
