/* Everything between a parsed request and its answer. It knows nothing of sockets or libwebsockets. Loop thread only.
 */
#pragma once

#include "api/exchange.h"
#include "api/services.h"
#include "api/site.h"

struct api_counts {
    uint64_t rate_limited, failed_sign_ins;
};

struct api {
    uv_loop_t *loop;
    struct api_services services;
    struct site site;
    struct auth auth;
    struct login_queue *logins;
    struct throttle *requests;
    struct alert_lists *alert_lists;
    struct api_counts counts;
    bool stopped; /* the store and the bus may be gone */

    /* Optional callbacks of the transport: */
    void *transport;
    void (*write_transport_metrics)(void *transport, FILE *out);
    /* Why this caller may not open another websocket, or NULL. */
    const char *(*websocket_refusal)(void *transport, const struct identity *identity);
};

bool api_start(struct api *api, uv_loop_t *loop, const struct server_config *config,
               const struct api_services *services, sqlite3 *db, struct error *error);
/* Takes the settings that can change while running. */
void api_configure(struct api *api, const struct server_config *config);
/* Call it a few times a second. */
void api_poll(struct api *api);
void api_stop(struct api *api);
/* Call it after the loop has finished, also if api_start has failed. */
void api_release(struct api *api);

/* Takes the exchange and answers it, now or later. */
void api_handle(struct exchange *exchange);
/* True, with exchange->identity set, if the request may become a websocket. If not, api_handle can tell the client why.
 * The exchange stays the caller's. */
bool api_admits_websocket(struct exchange *exchange);

/* For the routes. Adds the client's address to `detail`, which may be NULL, and takes its reference. */
void api_audit(const struct exchange *exchange, const char *user, const char *action, int64_t encounter,
               json_t *detail);
