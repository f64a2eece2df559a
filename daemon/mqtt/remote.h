/* A node, as a central station knows it. Its beds are named NODE/BED, and its ids carry its number. */
#pragma once

#include "event/json.h"
#include "link/services.h"

struct remote {
    const struct link_services *services;
    char *name;
    int64_t number;
    bool expected; /* its absence is an alert */
    struct bus_bed **beds;
    size_t bed_count;
    /* The live feed: */
    bool live; /* a snapshot has come, and every message since */
    bool shown_lost;
    int64_t run, count;
    int64_t shown_run; /* that the last snapshot came from */
    double heard_s;
    double clock; /* the node's own, sent back to date a request */
    /* The log: */
    int64_t cursor;        /* queued for the store up to here */
    int64_t confirming;    /* ...being committed... */
    int64_t confirmed;     /* ...and committed */
    int64_t sent, trimmed; /* as the node last said */
    size_t watched_sum;
};

/* In remote_names.c: */

/* Gives one of the node's events the central station's names and ids, and reads it. The JSON is changed in place, so
 * that members which only a later release knows pass on. False if it is malformed or of an unknown type. */
bool remote_adopt_event(const struct remote *remote, json_t *object, struct parsed_event *parsed);
int64_t remote_adopt_id(const struct remote *remote, int64_t id);
bool remote_owns_id(const struct remote *remote, int64_t id);
/* The node's own name for a bed, or NULL if the bed is not this node's. */
const char *remote_own_name(const struct remote *remote, const char *bed);
/* Turns an action into the node's terms. False if it is not about this node. */
bool remote_localise_action(const struct remote *remote, json_t *action);

/* In remote_live.c: */

/* Shows its beds and open alerts as they were stored, and as unreachable. */
void remote_restore(struct remote *remote, sqlite3 *db);
void remote_take_live(struct remote *remote, json_t *message);
void remote_take_waves(const struct remote *remote, const char *records, size_t size);
void remote_show_lost(struct remote *remote);

/* In forgotten_alerts.c: */

/* For an open alert that the node's snapshot lacks. If the node may have lost it in a crash, the central station keeps
 * it until it is answered here, and the result is true. */
bool remote_keep_forgotten(struct remote *remote, const struct event *shown, bool node_restarted);
/* After a bed's event: marks such alerts whose patient has left it. */
void remote_mark_forgotten(const struct remote *remote, const struct bus_bed *bed);
/* False unless the action answers such an alert. */
bool remote_acknowledge_forgotten(struct remote *remote, const json_t *action, struct action_reply reply);

/* In remote_log.c: */

void remote_audit(const struct remote *remote, const char *user, const char *action, const char *bed,
                  int64_t encounter);
void remote_save(const struct remote *remote);
void remote_take_log(struct remote *remote, json_t *message);
/* Whether the node no longer has all that follows the cursor. */
bool remote_has_hole(const struct remote *remote);
/* Skips the missing part of the log and goes on from the present state. Call it just after a snapshot. */
void remote_bridge_hole(struct remote *remote);
