#include "http/transaction.h"

#include "http/head.h"
#include "util/memory.h"

/* NULL if it is absent. The caller frees it. */
static char *copy_header(struct lws *wsi, enum lws_token_indexes token)
{
    int length = lws_hdr_total_length(wsi, token);
    if (length <= 0)
        return NULL;
    size_t capacity = 2 * (size_t)length + 2; /* releases differ in whether the length counts the separators */
    char *text = must_have(calloc(1, capacity));
    if (lws_hdr_copy(wsi, text, (int)capacity, token) < 0)
        *text = '\0';
    return text;
}

static enum method method_of(int method)
{
    switch (method) {
    case LWSHUMETH_GET:
        return METHOD_GET;
    case LWSHUMETH_HEAD:
        return METHOD_HEAD;
    case LWSHUMETH_POST:
        return METHOD_POST;
    case LWSHUMETH_PATCH:
        return METHOD_PATCH;
    case LWSHUMETH_DELETE:
        return METHOD_DELETE;
    default:
        return METHOD_OTHER;
    }
}

struct exchange *transaction_read_head(const struct connection *connection)
{
    static const enum lws_token_indexes TOKENS[HEADER_COUNT] = {
        [HEADER_HOST] = WSI_TOKEN_HOST,
        [HEADER_ORIGIN] = WSI_TOKEN_ORIGIN,
        [HEADER_COOKIE] = WSI_TOKEN_HTTP_COOKIE,
        [HEADER_AUTHORIZATION] = WSI_TOKEN_HTTP_AUTHORIZATION,
        [HEADER_FORWARDED_FOR] = WSI_TOKEN_X_FORWARDED_FOR,
        [HEADER_IF_NONE_MATCH] = WSI_TOKEN_HTTP_IF_NONE_MATCH,
    };
    struct exchange *exchange = exchange_new(connection->connections->api);
    struct request *request = &exchange->request;
    char *path = NULL;
    int length = 0;
    request->method = method_of(lws_http_get_uri_and_method(connection->wsi, &path, &length));
    request->path = must_have(strndup(path ? path : "", (size_t)length));
    for (size_t i = 0; i < HEADER_COUNT; i++)
        request->header[i] = copy_header(connection->wsi, TOKENS[i]);
    char pair[MAX_HEAD_BYTES];
    for (int i = 0; lws_hdr_copy_fragment(connection->wsi, pair, sizeof pair, WSI_TOKEN_HTTP_URI_ARGS, i) >= 0; i++)
        request_add_parameter(request, pair);
    memcpy(request->peer, connection->peer, sizeof request->peer);
    return exchange;
}

static void deliver(void *context, const struct response *response)
{
    struct connection *connection = context;
    connection->exchange = NULL;
    connection_enter(connection, CONNECTION_WRITING);
    connection_hold_answer(connection, response);
    connection->head_sent = false;
    connection->sent_bytes = connection->head_only ? response->size : 0;
    connection->connections->counts.answers[response->status / 100 % 6]++;
    lws_callback_on_writable(connection->wsi);
}

static void adopt(struct connection *connection, struct exchange *exchange, enum connection_state state)
{
    exchange->deliver = deliver;
    exchange->context = connection;
    connection->exchange = exchange;
    connection_enter(connection, state);
}

static void dispatch(struct connection *connection)
{
    lws_set_timeout(connection->wsi, NO_PENDING_TIMEOUT, 0);
    connection_enter(connection, CONNECTION_WORKING);
    api_handle(connection->exchange);
}

void transaction_cut_short(struct connection *connection, int status, const char *cause)
{
    if (connection->state == CONNECTION_WORKING) {
        connection->exchange->deliver = NULL;
        adopt(connection, exchange_new(connection->connections->api), CONNECTION_READING);
    }
    connection->closes = true;
    exchange_refuse(connection->exchange, status, "%s", cause);
}

static bool header_is(struct lws *wsi, enum lws_token_indexes token, const char *value)
{
    char text[32];
    return lws_hdr_copy(wsi, text, sizeof text, token) > 0 && strcasecmp(text, value) == 0;
}

static int write_piece(struct connection *connection, const char *head, size_t head_size)
{
    static unsigned char buffer[LWS_PRE + HEAD_CAPACITY + MAX_WRITE_BYTES];
    const struct response *response = &connection->response;
    size_t size = response->size - connection->sent_bytes;
    size = size < MAX_WRITE_BYTES ? size : MAX_WRITE_BYTES;
    unsigned char *end = mempcpy(buffer + LWS_PRE, head, head_size);
    if (size)
        memcpy(end, response->body + connection->sent_bytes, size);
    connection->sent_bytes += size;
    return lws_write(connection->wsi, buffer + LWS_PRE, head_size + size, LWS_WRITE_HTTP) < 0 ? -1 : 0;
}

/* False if the header is there and is not one plain number. */
static bool read_length(struct lws *wsi, size_t *length)
{
    char *text = copy_header(wsi, WSI_TOKEN_HTTP_CONTENT_LENGTH);
    const char *rest = text ? text + strspn(text, "0123456789") : "";
    bool ok = rest != text && !rest[strspn(rest, " ")];
    *length = text ? strtoull(text, NULL, 10) : 0;
    free(text);
    return ok;
}

int transaction_begin(struct connection *connection)
{
    static const char CONTINUE[] = "HTTP/1.1 100 Continue\r\n\r\n";
    struct lws *wsi = connection->wsi;
    if (connection->state != CONNECTION_NEW && connection->state != CONNECTION_IDLE)
        return -1;
    adopt(connection, transaction_read_head(connection), CONNECTION_READING);
    enum method method = connection->exchange->request.method;
    connection->head_only = method == METHOD_HEAD;
    connection->body_ended = false;
    connection->sent_bytes = 0;
    /* Without a length there is no body, but libwebsockets waits for one and would take the next request for it. */
    connection->closes = (method > METHOD_HEAD && method != METHOD_DELETE &&
                          !lws_hdr_total_length(wsi, WSI_TOKEN_HTTP_CONTENT_LENGTH)) ||
                         header_is(wsi, WSI_TOKEN_CONNECTION, "close");

    if (lws_hdr_total_length(wsi, WSI_TOKEN_HTTP_TRANSFER_ENCODING)) {
        connection->unread_bytes = SIZE_MAX;
        transaction_cut_short(connection, 411, "send the body with a Content-Length, not in chunks");
    } else if (!read_length(wsi, &connection->unread_bytes)) {
        transaction_cut_short(connection, 400, "Content-Length is not a number");
    } else if (connection->unread_bytes > REQUEST_MAX_BODY_BYTES) {
        connection->closes = true;
        exchange_refuse(connection->exchange, 413, "a body may have at most %d bytes", REQUEST_MAX_BODY_BYTES);
    } else if (!connection->unread_bytes) {
        dispatch(connection);
    } else if (header_is(wsi, WSI_TOKEN_HTTP_EXPECT, "100-continue")) {
        return write_piece(connection, CONTINUE, sizeof CONTINUE - 1);
    }
    return 0;
}

int transaction_take_body(struct connection *connection, const void *bytes, size_t size)
{
    size = size < connection->unread_bytes ? size : connection->unread_bytes;
    connection->unread_bytes -= size;
    if (connection->state == CONNECTION_READING)
        request_add_body(&connection->exchange->request, bytes, size);
    return 0;
}

int transaction_end_body(struct connection *connection)
{
    /* If more bytes follow a body, libwebsockets reports its end again and again, and may never return to the loop. */
    if (connection->body_ended) {
        connection->closes = true;
        transaction_write(connection); /* a refusal, if there is one already */
        return -1;
    }
    connection->body_ended = true;
    if (connection->state == CONNECTION_READING)
        dispatch(connection);
    return connection->state >= CONNECTION_CLOSING ? -1 : 0;
}

static int complete(struct connection *connection)
{
    connection_release_answer(connection);
    if (!connection->closes) {
        connection_enter(connection, CONNECTION_IDLE);
        return lws_http_transaction_completed(connection->wsi) ? -1 : 0;
    }
    /* Closing on unread bytes resets the connection, and the client would lose the answer. */
    connection_enter(connection, CONNECTION_CLOSING);
    return connection->unread_bytes ? 0 : -1;
}

int transaction_write(struct connection *connection)
{
    if (connection->state != CONNECTION_WRITING)
        return connection->state == CONNECTION_DROPPED ? -1 : 0;
    if (!connection->head_sent || connection->sent_bytes < connection->response.size) {
        char head[HEAD_CAPACITY] = "";
        if (!connection->head_sent)
            head_write(&connection->response, connection->connections->api->site.secure, connection->closes, head);
        connection->head_sent = true;
        if (write_piece(connection, head, strlen(head)) != 0)
            return -1;
        connection_enter(connection, CONNECTION_WRITING);
    }
    if (connection->sent_bytes == connection->response.size && !lws_partial_buffered(connection->wsi))
        return complete(connection);
    lws_callback_on_writable(connection->wsi);
    return 0;
}
