/* What the API may use of its station. */
#pragma once

#include "store/store.h"
#include "ward/action.h"

struct api_services {
    struct bus *bus;
    struct store *store;
    void *context;
    void (*act)(void *context, const json_t *action, struct action_reply reply);
    /* The whole answer to GET devices. */
    void (*write_devices)(void *context, FILE *out);
    /* The metrics of everything but the server, in Prometheus' text format. */
    void (*write_metrics)(void *context, FILE *out);
    /* The whole answer to GET webhooks. */
    void (*write_webhooks)(void *context, FILE *out);
};
