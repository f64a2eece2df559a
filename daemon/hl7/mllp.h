/* A TCP connection that carries HL7 messages in MLLP frames. It reconnects by itself. */
#pragma once

#include "config/config.h"

#include <uv.h>

struct mllp_client {
    void *context;
    /* A connection has been made; whatever was unanswered on the last one must be sent again. */
    void (*connected)(void *context);
    void (*message)(void *context, const char *text);
};

struct mllp;

struct mllp *mllp_open(uv_loop_t *loop, const struct address *address, const struct mllp_client *client);
/* No callback comes after it. */
void mllp_close(struct mllp *mllp);
/* Call it after the loop has finished. */
void mllp_free(struct mllp *mllp);

/* A few times a second. */
void mllp_advance(struct mllp *mllp);
/* Why there is no connection, or NULL. */
const char *mllp_failure(const struct mllp *mllp);
void mllp_send(struct mllp *mllp, const char *text, size_t length);
void mllp_hang_up(struct mllp *mllp, const char *cause);
