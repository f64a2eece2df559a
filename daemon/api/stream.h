/* What each websocket is sent, and when (docs/api.md, "Websocket"). It knows nothing of sockets. Loop thread only. */
#pragma once

#include "api/backlog.h"
#include "base/error.h"
#include "bus/bus.h"

enum {
    STREAM_FLUSH_MS = 100,
    STREAM_MAX_CHOICE_BYTES = 256 << 10, /* a client's message: room to name 2,000 beds */
};

struct streams {
    struct bus *bus;
    LIST_HEAD(, stream) all;
    uint64_t flushes; /* does not run while the loop is stalled, so that a stall disconnects no client */
    uint64_t overruns, dropped_events, dropped_waves;
};

/* Neither callback may close the stream before it returns. */
struct stream_transport {
    void *context;
    /* Call stream_take when the socket has room. */
    void (*wake)(void *context);
    /* The client cannot keep up and gets nothing more. Disconnect it, so that it notices. */
    void (*overrun)(void *context);
};

void streams_start(struct streams *streams, struct bus *bus);
/* Call it every STREAM_FLUSH_MS. */
void streams_flush(struct streams *streams);
/* After this the bus may be freed, and a stream may only be closed. */
void streams_stop(struct streams *streams);

struct stream *stream_open(struct streams *streams, const struct stream_transport *transport);
void stream_close(struct stream *stream);
/* A whole message from the client. If it is refused, nothing changes. */
bool stream_choose(struct stream *stream, const char *text, size_t size, struct error *error);
/* The next message, for the caller to free, or NULL. `wake` is called again if more are waiting. */
struct message *stream_take(struct stream *stream);
