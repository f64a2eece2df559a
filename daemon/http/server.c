#include "http/server.h"

#include "auth/exposure.h"
#include "http/head.h"
#include "http/listener.h"
#include "http/tls.h"
#include "http/transaction.h"
#include "http/websocket.h"
#include "util/log.h"
#include "util/memory.h"

enum {
    FLUSHES_PER_POLL = 3,
    LIBRARY_TIMEOUT_S = 120, /* longer than every deadline in connection.c, so that those decide */
    LIBRARY_DESCRIPTORS = 8,
};

struct server {
    struct api api;
    struct connections connections;
    struct listener listener;
    struct address listen; /* as configured */
    uv_timer_t timer;
    struct lws_context *library; /* which sets it to NULL when it is gone */
    void *loops[1];
    SSL_CTX *tls;
    char url[96];
};

static int on_connection(struct connection *connection, enum lws_callback_reasons reason, void *in, size_t size)
{
    switch (reason) {
    case LWS_CALLBACK_HTTP:
        return transaction_begin(connection);
    case LWS_CALLBACK_HTTP_BODY:
        return transaction_take_body(connection, in, size);
    case LWS_CALLBACK_HTTP_BODY_COMPLETION:
        return transaction_end_body(connection);
    case LWS_CALLBACK_HTTP_WRITEABLE:
        return transaction_write(connection);
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
        return websocket_consider_upgrade(connection, in);
    case LWS_CALLBACK_ESTABLISHED:
        return websocket_open(connection);
    case LWS_CALLBACK_RECEIVE:
        return websocket_receive(connection, in, size);
    case LWS_CALLBACK_WS_PEER_INITIATED_CLOSE: /* an answer to our own close frame must not be echoed */
        return connection->state != CONNECTION_WEBSOCKET;
    default:
        return websocket_write(connection);
    }
}

static int on_library(struct lws *wsi, enum lws_callback_reasons reason, void *user, void *in, size_t size)
{
    struct connection *connection;
    switch (reason) {
    case LWS_CALLBACK_OPENSSL_LOAD_EXTRA_SERVER_VERIFY_CERTS:
        ((struct server *)lws_context_user(lws_get_context(wsi)))->tls = user;
        return 0;
    case LWS_CALLBACK_CLOSED_HTTP:
    case LWS_CALLBACK_CLOSED:
    case LWS_CALLBACK_WSI_DESTROY: /* alone, for one that never got as far as a request */
        connection = lws_get_opaque_user_data(wsi);
        lws_set_opaque_user_data(wsi, NULL);
        if (connection)
            connection_free(connection);
        return 0;
    case LWS_CALLBACK_HTTP:
    case LWS_CALLBACK_HTTP_BODY:
    case LWS_CALLBACK_HTTP_BODY_COMPLETION:
    case LWS_CALLBACK_HTTP_WRITEABLE:
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
    case LWS_CALLBACK_ESTABLISHED:
    case LWS_CALLBACK_RECEIVE:
    case LWS_CALLBACK_WS_PEER_INITIATED_CLOSE:
    case LWS_CALLBACK_SERVER_WRITEABLE:
        connection = lws_get_opaque_user_data(wsi);
        return connection ? on_connection(connection, reason, in, size) : -1;
    default:
        return 0;
    }
}

static bool start_library(struct server *server, const struct server_config *config, struct error *error)
{
    static const struct lws_protocols PROTOCOLS[] = {
        {.name = "hrtd", .callback = on_library, .tx_packet_size = HEAD_CAPACITY + MAX_WRITE_BYTES}, {0}};
    server->loops[0] = server->api.loop;
    struct lws_context_creation_info info = {
        .options = LWS_SERVER_OPTION_LIBUV | LWS_SERVER_OPTION_EXPLICIT_VHOSTS |
                   LWS_SERVER_OPTION_SKIP_SERVER_CANONICAL_NAME | LWS_SERVER_OPTION_DISABLE_OS_CA_CERTS |
                   (config->tls_certificate ? LWS_SERVER_OPTION_CREATE_VHOST_SSL_CTX : 0),
        .foreign_loops = server->loops,
        .pcontext = &server->library,
        .user = server,
        .port = CONTEXT_PORT_NO_LISTEN_SERVER,
        .protocols = PROTOCOLS,
        .alpn = "http/1.1",
        .uid = -1,
        .gid = -1,
        .max_http_header_data = MAX_HEAD_BYTES,
        .fd_limit_per_thread = (unsigned)connections_capacity(&server->connections) + LIBRARY_DESCRIPTORS,
        .timeout_secs = LIBRARY_TIMEOUT_S,
        .timeout_secs_ah_idle = LIBRARY_TIMEOUT_S,
        .keepalive_timeout = LIBRARY_TIMEOUT_S,
    };
    if (config->tls_certificate)
        info.options |= LWS_SERVER_OPTION_DO_SSL_GLOBAL_INIT;
    lws_set_log_level(0, NULL); /* or any client could fill the journal */
    server->library = lws_create_context(&info);
    if (!server->library)
        return error_set(error, "libwebsockets cannot start. Is its libuv plugin (libwebsockets-evlib-uv) installed?");
    server->connections.vhost = lws_create_vhost(server->library, &info);
    if (!server->connections.vhost || (config->tls_certificate && !server->tls))
        return error_set(error, "libwebsockets cannot set up the server");
    return true;
}

static bool load_certificate(struct server *server, const struct server_config *config, struct error *error)
{
    bool ok = tls_load(server->tls, config, error);
    server->api.site.certificate = SSL_CTX_get0_certificate(server->tls);
    return ok;
}

static void on_timer(uv_timer_t *timer)
{
    struct server *server = timer->data;
    streams_flush(&server->connections.streams);
    if (server->connections.streams.flushes % FLUSHES_PER_POLL != 0)
        return;
    api_poll(&server->api);
    websockets_check_identities(&server->connections);
    connections_sweep(&server->connections);
    listener_resume(&server->listener);
}

static void describe(struct server *server, const struct server_config *config)
{
    bool is_v6 = strchr(config->listen.host, ':');
    server->listen = (struct address){copy_text(config->listen.host), config->listen.port};
    server->api.site.port = server->listener.port;
    snprintf(server->url, sizeof server->url, "%s://%s%s%s:%d/", server->tls ? "https" : "http", is_v6 ? "[" : "",
             config->listen.host, is_v6 ? "]" : "", server->listener.port);
    if (config->auth && account_cache_is_empty(server->api.auth.accounts))
        log_warning("nobody can sign in: " NO_ACCOUNTS_ADVICE);
}

/* The caller's loop has other handles, so it cannot be run to its end here. */
static void abandon(struct server *server)
{
    server_stop(server);
    for (int turn = 0; turn < 4; turn++)
        uv_run(server->api.loop, UV_RUN_NOWAIT);
    server_free(server);
}

struct server *server_start(uv_loop_t *loop, const struct server_config *config, const struct api_services *services,
                            sqlite3 *db, struct error *error)
{
    struct server *server = NEW(struct server);
    server->listener = (struct listener){.accepted = connections_adopt, .context = &server->connections};
    if (!exposure_check(config, db, error) || !tls_check(config, error) ||
        !api_start(&server->api, loop, config, services, db, error)) {
        server_free(server);
        return NULL;
    }
    connections_start(&server->connections, &server->api, (size_t)config->max_clients);
    server->api.transport = &server->connections;
    server->api.write_transport_metrics = connections_write_metrics;
    server->api.websocket_refusal = websocket_refusal;
    uv_timer_init(loop, &server->timer);
    server->timer.data = server;
    if (!listener_open(&server->listener, loop, &config->listen, error) || !start_library(server, config, error) ||
        (server->tls && !load_certificate(server, config, error))) {
        abandon(server);
        return NULL;
    }
    uv_timer_start(&server->timer, on_timer, STREAM_FLUSH_MS, STREAM_FLUSH_MS);
    describe(server, config);
    return server;
}

const char *server_url(const struct server *server)
{
    return server->url;
}

static void warn_if_changed(bool changed, const char *key)
{
    if (changed)
        log_warning("the change to %s in [server] takes effect at the next restart", key);
}

void server_reload(struct server *server, const struct server_config *config)
{
    warn_if_changed(!same_text(config->listen.host, server->listen.host) || config->listen.port != server->listen.port,
                    "listen");
    warn_if_changed(config->auth != server->api.auth.enabled, "auth");
    warn_if_changed(config->behind_proxy != server->api.site.behind_proxy, "behind_proxy");
    warn_if_changed((size_t)config->max_clients != server->connections.max_clients, "max_clients");
    warn_if_changed(!config->tls_certificate != !server->tls, "tls_certificate");
    api_configure(&server->api, config);
    struct error error;
    if (server->tls && config->tls_certificate && !load_certificate(server, config, &error))
        log_error("the running certificate stays: %s", error.text);
}

void server_stop(struct server *server)
{
    uv_close((uv_handle_t *)&server->timer, NULL);
    if (server->listener.port)
        listener_close(&server->listener);
    connections_stop(&server->connections);
    api_stop(&server->api);
    if (server->library)
        lws_context_destroy(server->library);
}

void server_free(struct server *server)
{
    if (server->library) { /* on a foreign loop, the first call only closes its handles */
        lws_context_destroy(server->library);
        uv_run(server->api.loop, UV_RUN_NOWAIT);
    }
    api_release(&server->api);
    free(server->listen.host);
    free(server);
}
