#include "http/connection.h"

#include "base/text.h"
#include "http/transaction.h"
#include "util/memory.h"
#include "util/metric.h"

#include <unistd.h>

enum {
    MAX_ANSWER_BYTES = 32 << 20, /* waiting for all clients together */
    MAX_DROPPED = 24,            /* they go within a turn or two of the loop */
};

static const uint64_t TIME_LIMIT_MS[] = {
    [CONNECTION_NEW] = 10000,     [CONNECTION_IDLE] = 60000,           [CONNECTION_READING] = 10000,
    [CONNECTION_WORKING] = 30000, [CONNECTION_WRITING] = 10000, /* for each piece */
    [CONNECTION_CLOSING] = 2000,  [CONNECTION_WEBSOCKET] = UINT64_MAX, [CONNECTION_DROPPED] = 0,
};

void connections_start(struct connections *connections, struct api *api, size_t max_clients)
{
    *connections = (struct connections){.api = api, .max_clients = max_clients};
    TAILQ_INIT(&connections->list);
    streams_start(&connections->streams, api->services.bus);
}

void connections_stop(struct connections *connections)
{
    streams_stop(&connections->streams);
    for (struct connection *connection = TAILQ_FIRST(&connections->list), *next; connection; connection = next) {
        next = TAILQ_NEXT(connection, link);
        connection_drop(connection);
    }
}

size_t connections_capacity(const struct connections *connections)
{
    return 2 * connections->max_clients + MAX_DROPPED;
}

void connection_enter(struct connection *connection, enum connection_state state)
{
    struct connections *connections = connection->connections;
    if (connection->state == CONNECTION_DROPPED)
        return;
    connections->websockets += (size_t)(state == CONNECTION_WEBSOCKET) - (connection->state == CONNECTION_WEBSOCKET);
    connections->dropped += state == CONNECTION_DROPPED;
    connection->state = state;
    connection->since_ms = uv_now(connections->api->loop);
    TAILQ_REMOVE(&connections->list, connection, link);
    TAILQ_INSERT_TAIL(&connections->list, connection, link);
}

void connection_release_answer(struct connection *connection)
{
    if (connection->response.allocation)
        connection->connections->answer_bytes -= connection->response.size;
    free(connection->response.allocation);
    connection->response = (struct response){0};
}

static void let_go(struct connection *connection)
{
    if (connection->state == CONNECTION_READING)
        exchange_free(connection->exchange);
    else if (connection->state == CONNECTION_WORKING)
        connection->exchange->deliver = NULL;
    connection->exchange = NULL;
    connection_release_answer(connection);
    connection_enter(connection, CONNECTION_DROPPED);
}

void connection_drop(struct connection *connection)
{
    /* Unsent data is dropped too, or the kernel would keep it for a client that never reads. */
    if (connection->state == CONNECTION_WRITING || connection->state == CONNECTION_WEBSOCKET)
        setsockopt(connection->fd, SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = 1}, sizeof(struct linger));
    shutdown(connection->fd, SHUT_RDWR);
    let_go(connection);
}

void connection_free(struct connection *connection)
{
    struct connections *connections = connection->connections;
    let_go(connection);
    if (connection->stream)
        stream_close(connection->stream);
    TAILQ_REMOVE(&connections->list, connection, link);
    connections->dropped--;
    connections->count--;
    free(connection->incoming);
    free(connection);
}

static void evict(struct connection *connection)
{
    connection->connections->counts.evicted++;
    connection_drop(connection);
}

void connection_hold_answer(struct connection *connection, const struct response *response)
{
    struct connections *connections = connection->connections;
    connections->answer_bytes += response->allocation ? response->size : 0;
    struct connection *other = TAILQ_FIRST(&connections->list);
    for (struct connection *next; other && connections->answer_bytes > MAX_ANSWER_BYTES; other = next) {
        next = TAILQ_NEXT(other, link);
        if (other->response.allocation)
            evict(other);
    }
    connection->response = *response;
}

/* The new client may be a nurse, so the connection that has been idle longest is closed to make room. */
static bool make_room(struct connections *connections)
{
    if (connections->count >= connections_capacity(connections))
        return false;
    if (connections->count - connections->websockets - connections->dropped < connections->max_clients)
        return true;
    struct connection *connection;
    TAILQ_FOREACH (connection, &connections->list, link) {
        if (connection->state < CONNECTION_WEBSOCKET && connection->state != CONNECTION_WORKING) {
            evict(connection);
            return true;
        }
    }
    return false;
}

void connections_adopt(void *context, int fd, const char *peer)
{
    struct connections *connections = context;
    if (!make_room(connections)) {
        connections->counts.evicted++;
        close(fd);
        return;
    }
    struct lws *wsi = lws_adopt_socket_vhost(connections->vhost, fd); /* which closes the socket if it fails */
    if (!wsi)
        return;
    struct connection *connection = NEW(struct connection);
    *connection = (struct connection){
        .connections = connections, .wsi = wsi, .fd = fd, .since_ms = uv_now(connections->api->loop)};
    text_copy(connection->peer, sizeof connection->peer, peer);
    TAILQ_INSERT_TAIL(&connections->list, connection, link);
    connections->count++;
    lws_set_opaque_user_data(wsi, connection);
}

static void time_out(struct connection *connection)
{
    enum connection_state state = connection->state;
    if (state == CONNECTION_DROPPED) {
        lws_set_timeout(connection->wsi, PENDING_TIMEOUT_USER_OK, LWS_TO_KILL_SYNC);
        return;
    }
    connection->connections->counts.timed_out += state != CONNECTION_IDLE && state != CONNECTION_CLOSING;
    if (state == CONNECTION_READING)
        transaction_cut_short(connection, 408, "the body did not arrive in time");
    else if (state == CONNECTION_WORKING)
        transaction_cut_short(connection, 503, "there was no answer in time; the disk may have stalled");
    else
        connection_drop(connection);
}

void connections_sweep(struct connections *connections)
{
    uint64_t now_ms = uv_now(connections->api->loop);
    /* Collect them first, because handling one may reorder the list. Handling one never frees another. */
    struct connection **late = must_have(calloc(connections->count + 1, sizeof(struct connection *)));
    struct connection *connection;
    size_t count = 0;
    TAILQ_FOREACH (connection, &connections->list, link)
        if (now_ms - connection->since_ms > TIME_LIMIT_MS[connection->state])
            late[count++] = connection;
    for (size_t i = 0; i < count; i++)
        time_out(late[i]);
    free(late);
}

void connections_write_metrics(void *context, FILE *out)
{
    const struct connections *connections = context;
    const struct connection_counts *counts = &connections->counts;
    const struct streams *streams = &connections->streams;
    metric_declare(out, "hrtd_http_answers_total", "HTTP answers, by the class of their status.");
    for (int digit = 2; digit <= 5; digit++)
        metric_write_labelled(out, "hrtd_http_answers_total", "class", (char[]){(char)('0' + digit), 'x', 'x', '\0'},
                              (double)counts->answers[digit]);
    metric_write(out, "hrtd_http_connections", "Open connections other than websockets.",
                 (double)(connections->count - connections->websockets));
    metric_write(out, "hrtd_http_evicted_total", "Connections closed to make room.", (double)counts->evicted);
    metric_write(out, "hrtd_http_timed_out_total", "Requests or answers that took too long.",
                 (double)counts->timed_out);
    metric_write(out, "hrtd_websockets", "Open websockets.", (double)connections->websockets);
    metric_write(out, "hrtd_websocket_sent_bytes_total", "Bytes of messages sent.", (double)counts->sent_bytes);
    metric_write(out, "hrtd_websocket_overruns_total", "Websockets closed for not keeping up.",
                 (double)streams->overruns);
    metric_write(out, "hrtd_websocket_dropped_events_total", "Events that were waiting for those.",
                 (double)streams->dropped_events);
    metric_write(out, "hrtd_websocket_dropped_waves_total", "Wave records that a client was too slow to take.",
                 (double)streams->dropped_waves);
}
