/* One webhook: the alerts on their way to it, one request at a time, and whether it works. */
#pragma once

#include "link/services.h"
#include "webhook/delivery.h"

/* What the targets share. */
struct target_services {
    struct link_services link;
    struct http_client *client;
    const char *page_url;
};

struct target {
    struct target *next;
    const struct target_services *services;
    const struct webhook_config *config;
    int64_t lane; /* of the outbox */
    struct delivery *deliveries;
    struct {
        struct http_transfer *transfer; /* NULL while there is none */
        struct delivery *delivery;      /* NULL for a trial connection */
        enum message_state state;
        int call;
    } sending;
    struct http_result last_failure;
    double failing_since_s; /* NAN while it works */
    double next_trial_s;
    bool raising_fault;
    int64_t fault_alert; /* its own `link-lost`, which is not sent to it */
    uint64_t delivered, failed;
};

/* With a database, it takes up what was under way before a restart. */
struct target *target_new(const struct target_services *services, const struct webhook_config *config, sqlite3 *db);
/* Its deliveries stay in the outbox. */
void target_free(struct target *target);
/* It has left the config: its deliveries are dropped, and its `link-lost` ends. */
void target_retire(struct target *target);

void target_take_event(struct target *target, const struct bus_message *message);
/* Takes every open alert, and ends the deliveries of those that the station no longer knows. */
void target_catch_up(struct target *target);
/* Four times a second. It may publish. */
void target_advance(struct target *target);

/* Why nothing can be sent whatever the server does, or NULL. */
const char *target_obstacle(const struct target *target);
/* Of a request that carried a message. */
void target_note_result(struct target *target, const struct http_result *result);
/* The messages that are due. */
size_t target_waiting(const struct target *target);
