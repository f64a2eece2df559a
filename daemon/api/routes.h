/* The routes of docs/openapi.yaml, and the functions that answer them. */
#pragma once

#include "api/api.h"
#include "history/history.h"

typedef void route_handler(struct exchange *exchange);

struct route {
    enum method method;
    const char *path;       /* with at most one {id}, a number, or {name}, any text */
    enum role role;         /* the lowest role that may use it */
    const char *parameters; /* those it takes, with spaces between; NULL ignores the query */
    route_handler *handle;
    history_function *history; /* for serve_history and serve_export */
    const char *action;        /* as ward/action.h names it; with `history`, what a node is asked for its encounters */
    const char *subject;       /* the action's member that the path sets */
    bool any_host;             /* it shows no patient data, so any host name may reach it */
};

/* Sets the exchange's route, id and name. */
bool routes_match(struct exchange *exchange);
/* As an Allow header has them; empty for an unknown path. */
void routes_list_methods(const char *path, char *out, size_t capacity);

/* serve_live.c */
route_handler serve_page, serve_websocket, serve_health, serve_metrics, serve_beds, serve_limits, serve_alert_kinds,
    serve_devices, serve_webhooks, serve_action;
/* serve_session.c */
route_handler serve_session, serve_sign_in, serve_sign_out;
/* serve_history.c */
route_handler serve_history, serve_export;
/* alert_lists.c */
route_handler serve_alerts;
