/* One kind of link. Each embeds this as its first member. */
#pragma once

#include "link/services.h"

/* Silence for this long is a lost link; its alert then comes well within ten seconds. */
#define LINK_LOST_AFTER_S 5.0

struct link {
    /* Four times a second; `each_second` is set on every fourth call. */
    void (*advance)(struct link *link, bool each_second);
    /* As links_forward. May be NULL. */
    bool (*forward)(struct link *link, const json_t *action, struct action_reply reply);
    /* As links_check_identity. May be NULL. */
    bool (*check_identity)(struct link *link, const struct identity_question *question, struct identity_reply reply);
    void (*write_metrics)(const struct link *link, FILE *out);
    void (*stop)(struct link *link);
    void (*free)(struct link *link);
};

struct link *node_start(const struct link_services *services, const struct mqtt_config *config, sqlite3 *db,
                        struct error *error);
struct link *central_start(const struct link_services *services, const struct mqtt_config *config, sqlite3 *db,
                           struct error *error);
struct link *hl7_start(const struct link_services *services, const struct hl7_config *config, sqlite3 *db);
