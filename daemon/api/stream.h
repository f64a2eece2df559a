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
    uint64_t flushes; /* a clock that stands still with the loop, so that no client is blamed for the daemon's stall */
    uint64_t overruns, dropped_events, dropped_waves;
};

/* Neither callback may close the stream before it returns. */
struct stream_outlet {
    void *context;
    /* Call stream_take when the socket has room. */
    void (*wake)(void *context);
    /* The client cannot keep up, and gets nothing more: cut it off, so that it knows. */
    void (*overrun)(void *context);
};

void streams_start(struct streams *streams, struct bus *bus);
/* Call it every STREAM_FLUSH_MS. */
void streams_flush(struct streams *streams);
/* After this the hub may go, and all that is left to do with a stream is to close it. */
void streams_stop(struct streams *streams);

struct stream *stream_open(struct streams *streams, const struct stream_outlet *outlet);
void stream_close(struct stream *stream);
/* A whole message from the client. If it is refused, nothing changes. */
bool stream_choose(struct stream *stream, const char *text, size_t size, struct error *error);
/* The next message, for the caller to free, or NULL. The outlet is woken again if more wait. */
struct message *stream_take(struct stream *stream);
