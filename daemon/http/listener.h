/* The listening socket. It is ours because libwebsockets may bind more addresses than it is told, does not say why a
 * bind failed, and cannot choose whom to turn away. */
#pragma once

#include "api/request.h"
#include "config/config.h"

#include <uv.h>

struct listener {
    uv_poll_t poll;
    int fd;
    int port;
    /* Takes over a non-blocking socket. */
    void (*accepted)(void *context, int fd, const char *peer);
    void *context;
};

/* The caller sets `accepted` and `context`. After a failure there is nothing to close. */
bool listener_open(struct listener *listener, uv_loop_t *loop, const struct address *address, struct error *error);
/* Call it now and then: the listener pauses when the process runs out of descriptors. */
void listener_resume(struct listener *listener);
void listener_close(struct listener *listener);
