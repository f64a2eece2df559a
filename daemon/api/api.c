#include "api/api.h"

#include "api/alert_lists.h"
#include "api/cookie.h"
#include "api/routes.h"
#include "auth/exposure.h"
#include "auth/login.h"
#include "auth/throttle.h"
#include "base/text.h"
#include "util/json_values.h"

/* Limits for each session or token, or else each address. They allow a whole ward's pages to load at once from one
 * address, but stop a program in a tight loop. */
static const struct rate REQUEST_RATE = {.burst = 1000, .interval_ms = 5};

bool api_start(struct api *api, uv_loop_t *loop, const struct server_config *config,
               const struct api_services *services, sqlite3 *db, struct error *error)
{
    *api = (struct api){.loop = loop, .services = *services};
    api->site.secure = config->tls_certificate || config->behind_proxy;
    api->site.behind_proxy = config->behind_proxy;
    if (!auth_start(&api->auth, services->store, db, error))
        return false;
    api->auth.enabled = config->auth;
    api_configure(api, config);
    api->logins = login_queue_new(loop, api->auth.accounts);
    api->requests = throttle_new();
    api->alert_lists = alert_lists_start(api);
    return true;
}

void api_configure(struct api *api, const struct server_config *config)
{
    replace_text(&api->site.hosts, config->hosts);
    api->auth.session_s = config->session_hours * 3600.0;
}

void api_poll(struct api *api)
{
    auth_poll(&api->auth);
    alert_lists_poll(api->alert_lists);
}

void api_stop(struct api *api)
{
    sessions_save(api->auth.sessions);
    login_queue_close(api->logins);
    alert_lists_stop(api->alert_lists);
    api->stopped = true;
}

void api_release(struct api *api)
{
    alert_lists_free(api->alert_lists);
    free(api->requests);
    login_queue_free(api->logins);
    auth_release(&api->auth);
    free(api->site.hosts);
}

void api_audit(const struct exchange *exchange, const char *user, const char *action, int64_t encounter, json_t *detail)
{
    detail = detail ? detail : json_object();
    json_object_set_new(detail, "address", json_string(exchange->address));
    char *text = json_text(detail);
    if (!exchange->api->stopped)
        store_audit(exchange->api->services.store, user, action, NULL, encounter, text);
    free(text);
    json_decref(detail);
}

static void identify(struct exchange *exchange)
{
    static const char BEARER[] = "Bearer ";
    const struct api *api = exchange->api;
    const char *authorization = exchange->request.header[HEADER_AUTHORIZATION];
    const char *secret;
    size_t length;
    if (authorization && strncasecmp(authorization, BEARER, strlen(BEARER)) == 0) {
        secret = authorization + strlen(BEARER);
        secret += strspn(secret, " ");
        length = strcspn(secret, " ");
    } else {
        secret = cookie_find(exchange, &length);
    }
    char digest[DIGEST_CAPACITY] = "";
    if (secret)
        secret_digest(secret, length, digest);
    exchange->identity = auth_identify(&api->auth, digest);
    site_client_address(&api->site, &exchange->request, exchange->address);
}

/* Changes have their own limit, so that a page that reads too much can still acknowledge an alert. */
static bool within_rate(const struct exchange *exchange)
{
    struct api *api = exchange->api;
    const char *caller = *exchange->identity.digest ? exchange->identity.digest : exchange->address;
    struct token_bucket *bucket =
        throttle_find(api->requests, caller, exchange->request.method <= METHOD_HEAD ? "reads" : "changes");
    if (token_bucket_wait_ms(bucket, REQUEST_RATE, uv_now(api->loop)))
        return false;
    token_bucket_take(bucket, REQUEST_RATE, uv_now(api->loop));
    return true;
}

bool api_admits_websocket(struct exchange *exchange)
{
    const struct api *api = exchange->api;
    const struct request *request = &exchange->request;
    identify(exchange);
    return request->method == METHOD_GET && strcmp(request->path, "/ws") == 0 &&
           site_knows_host(&api->site, request->header[HEADER_HOST]) && site_owns_origin(&api->site, request) &&
           exchange->identity.role >= ROLE_DISPLAY && !api->websocket_refusal(api->transport, &exchange->identity) &&
           within_rate(exchange);
}

static void refuse_stranger(struct exchange *exchange)
{
    bool has_accounts = !account_cache_is_empty(exchange->api->auth.accounts);
    const char *cause = has_accounts ? "sign in first" : NO_ACCOUNTS_ADVICE;
    exchange_add_header(exchange, "WWW-Authenticate: Bearer");
    exchange_send_json(exchange, 401, json_pack("{s:s, s:b}", "error", cause, "has_accounts", has_accounts));
}

static const char *unknown_parameter(const struct exchange *exchange)
{
    const char *accepted = exchange->route->parameters, *name;
    json_t *value;
    json_object_foreach (exchange->request.parameters, name, value)
        if (!text_in_list(name, accepted) || strpbrk(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")) /* the list ignores case */
            return name;
    return NULL;
}

static void dispatch(struct exchange *exchange)
{
    const struct route *route = exchange->route;
    const char *unknown = route->parameters ? unknown_parameter(exchange) : NULL;
    if (exchange->identity.role == ROLE_NONE && route->role != ROLE_NONE)
        refuse_stranger(exchange);
    else if (exchange->identity.role < route->role)
        exchange_refuse(exchange, 403, "this needs the role %s, and %s has the role %s", role_name(route->role),
                        exchange->identity.user, role_name(exchange->identity.role));
    else if (route->parameters && exchange->request.fault)
        exchange_refuse(exchange, 400, "%s", exchange->request.fault);
    else if (unknown)
        exchange_refuse(exchange, 400, "there is no parameter '%s' here; this route takes: %s", unknown,
                        *route->parameters ? route->parameters : "none");
    else
        route->handle(exchange);
}

static void refuse_unrouted(struct exchange *exchange)
{
    char allowed[64];
    routes_list_methods(exchange->request.path, allowed, sizeof allowed);
    if (!*allowed) {
        exchange_refuse(exchange, 404, "there is nothing at %s", exchange->request.path);
        return;
    }
    exchange_add_header(exchange, "Allow: %s", allowed);
    exchange_refuse(exchange, 405, "%s is not allowed here, only %s", method_name(exchange->request.method), allowed);
}

void api_handle(struct exchange *exchange)
{
    struct api *api = exchange->api;
    const struct request *request = &exchange->request;
    identify(exchange);
    if (!within_rate(exchange)) {
        api->counts.rate_limited++;
        exchange_put_off(exchange, 429, 1, "too many requests");
    } else if (!text_is_utf8(request->path)) {
        exchange_refuse(exchange, 400, "the path is not UTF-8");
    } else if (!routes_match(exchange)) {
        refuse_unrouted(exchange);
    } else if (!exchange->route->any_host && !site_knows_host(&api->site, request->header[HEADER_HOST])) {
        exchange_refuse(exchange, 403,
                        "this server does not know itself as '%s'. An admin can add that name to hosts in [server]",
                        request->header[HEADER_HOST]);
    } else if (!site_owns_origin(&api->site, request)) {
        exchange_refuse(exchange, 403, "a page from %s may not use this server", request->header[HEADER_ORIGIN]);
    } else {
        dispatch(exchange);
    }
}
