/* The open connections, and the limits on their number, memory and time. Deadlines are kept here, since those of
 * libwebsockets stall on a foreign loop and start again with every byte that trickles in. */
#pragma once

#include "api/api.h"
#include "api/stream.h"
#include "auth/throttle.h"

#include <libwebsockets.h>

enum connection_state {
    CONNECTION_NEW,       /* until its first headers are whole */
    CONNECTION_IDLE,      /* until the next ones are */
    CONNECTION_READING,   /* a body */
    CONNECTION_WORKING,   /* the API has the request */
    CONNECTION_WRITING,   /* the answer */
    CONNECTION_CLOSING,   /* waiting briefly so that the client can read the reason */
    CONNECTION_WEBSOCKET, /* has no deadline */
    CONNECTION_DROPPED,   /* libwebsockets has yet to notice */
};

struct connection {
    TAILQ_ENTRY(connection) link;
    struct connections *connections;
    struct lws *wsi;
    int fd;
    char peer[ADDRESS_CAPACITY];
    enum connection_state state;
    uint64_t since_ms;

    /* HTTP */
    struct exchange *exchange; /* ours while READING, the API's while WORKING */
    size_t unread_bytes;       /* of the body */
    bool body_ended;
    bool head_only, closes;
    struct response response;
    bool head_sent;
    size_t sent_bytes;

    /* A websocket */
    struct identity identity; /* has no role until the upgrade is accepted */
    struct stream *stream;
    char *incoming;
    size_t incoming_size;
    struct token_bucket messages;
    int close_code; /* 0 once it is sent */
    char close_reason[120];
};

struct connection_counts {
    uint64_t answers[6]; /* by the status's first digit */
    uint64_t evicted, timed_out, sent_bytes;
};

struct connections {
    struct api *api;
    struct streams streams;
    struct lws_vhost *vhost;
    size_t max_clients;            /* websockets, and as many others again */
    TAILQ_HEAD(, connection) list; /* the longest in its state first */
    size_t count, websockets, dropped;
    size_t answer_bytes;
    struct connection_counts counts;
};

void connections_start(struct connections *connections, struct api *api, size_t max_clients);
void connections_stop(struct connections *connections);
/* The most descriptors that they can hold. */
size_t connections_capacity(const struct connections *connections);
/* `context` is the connections, here and for the metrics. */
void connections_adopt(void *context, int fd, const char *peer);
/* Enforces the deadlines. Only from a timer, never within a callback of libwebsockets. */
void connections_sweep(struct connections *connections);
void connections_write_metrics(void *context, FILE *out);

/* Also starts that state's time again. */
void connection_enter(struct connection *connection, enum connection_state state);
/* Takes over the answer's body. Those who have been slowest to read theirs may be dropped to make room. */
void connection_hold_answer(struct connection *connection, const struct response *response);
void connection_release_answer(struct connection *connection);
/* Cuts it off at once. Safe anywhere: it is freed later. */
void connection_drop(struct connection *connection);
/* When libwebsockets has closed it. */
void connection_free(struct connection *connection);
