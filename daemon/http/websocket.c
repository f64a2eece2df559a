#include "http/websocket.h"

#include "base/text.h"
#include "http/transaction.h"
#include "util/log.h"
#include "util/memory.h"

#include <netinet/tcp.h>

enum {
    CLOSE_SIGNED_OUT = 4401,
    /* One session or token may hold a quarter of the websockets, so that a program that leaks them shuts nobody out. */
    SHARES = 4,
    /* With a tick every second, this finds a screen that was unplugged. */
    UNACKNOWLEDGED_MS = 30000,
};

/* A page sends one when its tiles change. */
static const struct rate MESSAGE_RATE = {.burst = 100, .interval_ms = 100};

_Static_assert(MESSAGE_HEADROOM >= LWS_PRE, "libwebsockets frames a message in place");

const char *websocket_refusal(void *context, const struct identity *identity)
{
    const struct connections *connections = context;
    if (connections->websockets >= connections->max_clients)
        return "the server has all the websockets that max_clients allows";
    const struct connection *connection;
    size_t held = 0;
    TAILQ_FOREACH (connection, &connections->list, link)
        held += connection->state == CONNECTION_WEBSOCKET && same_text(connection->identity.digest, identity->digest);
    if (*identity->digest && held * SHARES >= connections->max_clients)
        return "this session or token has a quarter of max_clients as websockets already";
    return NULL;
}

int websocket_consider_upgrade(struct connection *connection, char *protocol)
{
    if (connection->state != CONNECTION_NEW && connection->state != CONNECTION_IDLE)
        return -1;
    /* For an unknown upgrade, libwebsockets refuses it and frees the headers that `protocol` points into, but still
     * calls back. */
    if (!lws_hdr_total_length(connection->wsi, WSI_TOKEN_UPGRADE))
        return -1;
    struct exchange *exchange = transaction_read_head(connection);
    if (strcasecmp(protocol, "websocket") == 0 && api_admits_websocket(exchange))
        connection->identity = exchange->identity;
    else
        *protocol = '-'; /* the only way to have it served as a plain request, which can be told why, or needs no h2c */
    exchange_free(exchange);
    return 0;
}

static void wake(void *connection)
{
    lws_callback_on_writable(((struct connection *)connection)->wsi);
}

static void cut_off(void *context)
{
    struct connection *connection = context;
    log_warning("closed the websocket of %s at %s, which did not keep up", connection->identity.user, connection->peer);
    connection_drop(connection);
}

int websocket_open(struct connection *connection)
{
    if (connection->identity.role == ROLE_NONE || connection->state == CONNECTION_DROPPED)
        return -1;
    setsockopt(connection->fd, IPPROTO_TCP, TCP_USER_TIMEOUT, &(unsigned){UNACKNOWLEDGED_MS}, sizeof(unsigned));
    connection_enter(connection, CONNECTION_WEBSOCKET);
    connection->stream =
        stream_open(&connection->connections->streams, &(struct stream_transport){connection, wake, cut_off});
    return 0;
}

static void begin_closing(struct connection *connection, int code, const char *reason)
{
    stream_close(connection->stream);
    connection->stream = NULL;
    connection->close_code = code;
    text_copy(connection->close_reason, sizeof connection->close_reason, reason);
    connection_enter(connection, CONNECTION_CLOSING);
    wake(connection);
}

void websockets_check_identities(struct connections *connections)
{
    for (struct connection *connection = TAILQ_FIRST(&connections->list), *next; connection; connection = next) {
        next = TAILQ_NEXT(connection, link);
        if (connection->state == CONNECTION_WEBSOCKET &&
            auth_identify(&connections->api->auth, connection->identity.digest).role == ROLE_NONE)
            begin_closing(connection, CLOSE_SIGNED_OUT, "the session or token has ended");
    }
}

static void take_message(struct connection *connection)
{
    uint64_t now_ms = uv_now(connection->connections->api->loop);
    struct error error;
    if (token_bucket_wait_ms(&connection->messages, MESSAGE_RATE, now_ms))
        begin_closing(connection, LWS_CLOSE_STATUS_POLICY_VIOLATION, "too many messages");
    else if (!stream_choose(connection->stream, connection->incoming, connection->incoming_size, &error))
        begin_closing(connection, LWS_CLOSE_STATUS_POLICY_VIOLATION, error.text);
    token_bucket_take(&connection->messages, MESSAGE_RATE, now_ms);
    free(connection->incoming);
    connection->incoming = NULL;
    connection->incoming_size = 0;
}

int websocket_receive(struct connection *connection, const void *bytes, size_t size)
{
    if (connection->state != CONNECTION_WEBSOCKET)
        return 0;
    if (lws_frame_is_binary(connection->wsi)) {
        begin_closing(connection, LWS_CLOSE_STATUS_UNACCEPTABLE_OPCODE, "messages must be text");
    } else if (connection->incoming_size + size > STREAM_MAX_CHOICE_BYTES) {
        struct error error;
        error_set(&error, "a message may have at most %d bytes", STREAM_MAX_CHOICE_BYTES);
        begin_closing(connection, LWS_CLOSE_STATUS_MESSAGE_TOO_LARGE, error.text);
    } else {
        connection->incoming = must_have(realloc(connection->incoming, connection->incoming_size + size + 1));
        if (size)
            memcpy(connection->incoming + connection->incoming_size, bytes, size);
        connection->incoming_size += size;
        if (lws_is_final_fragment(connection->wsi))
            take_message(connection);
    }
    return 0;
}

/* Framed here, since Debian's libwebsockets on libuv hangs up before it has sent what lws_close_reason was given. */
static int write_close_frame(struct connection *connection)
{
    enum { FINAL_CLOSE = 0x88, HEAD_BYTES = 2, CODE_BYTES = 2 };
    unsigned char buffer[LWS_PRE + HEAD_BYTES + CODE_BYTES + sizeof connection->close_reason];
    unsigned char *frame = buffer + LWS_PRE;
    size_t length = strlen(connection->close_reason);
    frame[0] = FINAL_CLOSE;
    frame[1] = (unsigned char)(CODE_BYTES + length);
    lws_ser_wu16be(frame + HEAD_BYTES, (uint16_t)connection->close_code);
    memcpy(frame + HEAD_BYTES + CODE_BYTES, connection->close_reason, length);
    connection->close_code = 0;
    return lws_write(connection->wsi, frame, HEAD_BYTES + CODE_BYTES + length, LWS_WRITE_RAW) < 0 ? -1 : 0;
}

int websocket_write(struct connection *connection)
{
    if (connection->state == CONNECTION_CLOSING)
        return connection->close_code ? write_close_frame(connection) : 0;
    if (connection->state != CONNECTION_WEBSOCKET)
        return -1;
    struct message *message = stream_take(connection->stream);
    if (!message)
        return 0;
    int written = lws_write(connection->wsi, message->bytes + MESSAGE_HEADROOM, message->size,
                            message->is_text ? LWS_WRITE_TEXT : LWS_WRITE_BINARY);
    connection->connections->counts.sent_bytes += message->size;
    free(message);
    return written < 0 ? -1 : 0;
}
