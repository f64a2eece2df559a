/* The routes that need no disk. */
#include "api/routes.h"

#include "alarm/limits.h"
#include "api/assets.h"
#include "util/json_values.h"
#include "util/metric.h"

void serve_page(struct exchange *exchange)
{
    const struct asset *asset = asset_find(exchange->request.path);
    const char *held = exchange->request.header[HEADER_IF_NONE_MATCH];
    exchange->response.cache_control = "no-cache";
    exchange_add_header(exchange, "ETag: %s", asset->etag);
    if (held && strstr(held, asset->etag)) {
        exchange_finish(exchange, 304);
        return;
    }
    exchange->response.content_type = asset->content_type;
    exchange->response.body = asset->bytes;
    exchange->response.size = asset->size;
    exchange_finish(exchange, 200);
}

/* Reached only by a request that did not become a websocket. */
void serve_websocket(struct exchange *exchange)
{
    const struct api *api = exchange->api;
    const char *refusal = api->websocket_refusal ? api->websocket_refusal(api->transport, &exchange->identity) : NULL;
    if (refusal) {
        exchange_put_off(exchange, 503, 5, refusal);
        return;
    }
    exchange_add_header(exchange, "Upgrade: websocket");
    exchange_refuse(exchange, 426, "this is a websocket");
}

/* 200 also while storage fails: a supervisor or a balancer must not take away a daemon that still raises alerts. */
void serve_health(struct exchange *exchange)
{
    bool storing = !store_failure(exchange->api->services.store);
    exchange_send_json(exchange, 200,
                       json_pack("{s:s, s:b}", "status", storing ? "ok" : "degraded", "storing", storing));
}

void serve_metrics(struct exchange *exchange)
{
    const struct api *api = exchange->api;
    FILE *out = exchange_open(exchange);
    api->services.write_metrics(api->services.context, out);
    metric_write(out, "hrtd_http_rate_limited_total", "Requests refused for coming too fast.",
                 (double)api->counts.rate_limited);
    metric_write(out, "hrtd_failed_sign_ins_total", "Sign-ins refused for a wrong name or password, or throttled.",
                 (double)api->counts.failed_sign_ins);
    if (api->write_transport_metrics)
        api->write_transport_metrics(api->transport, out);
    exchange_send(exchange, out, "text/plain; version=0.0.4; charset=utf-8");
}

void serve_beds(struct exchange *exchange)
{
    FILE *out = exchange_open(exchange);
    bus_write_beds(exchange->api->services.bus, out);
    exchange_send(exchange, out, CONTENT_JSON);
}

void serve_limits(struct exchange *exchange)
{
    json_t *limits = json_array();
    for (size_t i = 0; i < limit_count(); i++) {
        const struct limit_info *info = limit_info(i);
        json_array_append_new(limits, json_pack("{s:s, s:s, s:s?, s:b}", "key", info->key, "label", info->label, "unit",
                                                info->unit, "whole", limit_is_whole(i)));
    }
    exchange_send_json(exchange, 200, limits);
}

void serve_alert_kinds(struct exchange *exchange)
{
    json_t *kinds = json_array();
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        if (condition_of_kind(condition) == condition)
            json_array_append_new(kinds, json_pack("{s:s, s:s, s:b}", "kind", CONDITIONS[condition].kind, "label",
                                                   condition_label(condition), "always_sounds",
                                                   condition_always_sounds(condition)));
    exchange_send_json(exchange, 200, kinds);
}

void serve_webhooks(struct exchange *exchange)
{
    const struct api_services *services = &exchange->api->services;
    FILE *out = exchange_open(exchange);
    services->write_webhooks(services->context, out);
    exchange_send(exchange, out, CONTENT_JSON);
}

void serve_devices(struct exchange *exchange)
{
    const struct api_services *services = &exchange->api->services;
    FILE *out = exchange_open(exchange);
    services->write_devices(services->context, out);
    exchange_send(exchange, out, CONTENT_JSON);
}

void serve_action(struct exchange *exchange)
{
    const struct api_services *services = &exchange->api->services;
    struct error error;
    json_t *action = request_parse_object(exchange->request.body, exchange->request.body_size, &error);
    if (!action) {
        exchange_refuse(exchange, 400, "%s", error.text);
        return;
    }
    /* The action and its subject come from the route and the user from the session, never from the body. */
    json_object_del(action, "alert");
    json_object_del(action, "bed");
    json_object_set_new(action, exchange->route->subject,
                        must_have(exchange->name ? json_string(exchange->name) : json_integer(exchange->id)));
    json_object_set_new(action, "action", must_have(json_string(exchange->route->action)));
    json_object_set_new(action, "by", must_have(json_string(exchange->identity.user)));
    services->act(services->context, action, (struct action_reply){exchange, exchange_relay});
    json_decref(action);
}
