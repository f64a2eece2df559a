/* Where every event and wave passes, from this station's beds or a node's, to the store, the browsers and the links.
 * It keeps what is current for each bed. Loop thread only. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* The first ten are those of `enum event_type`, in its order. */
enum hub_type {
    HUB_BEAT,
    HUB_NUMBERS,
    HUB_RHYTHM,
    HUB_TACHOGRAM,
    HUB_TURBULENCE,
    HUB_AGREEMENT,
    HUB_INDICES,
    HUB_TOTALS,
    HUB_GAP,
    HUB_ALERT,
    HUB_BED,
    HUB_ENCOUNTER,
    HUB_NOTE,
    HUB_TICK,
    HUB_TYPE_COUNT,
};

/* Lives as long as the hub, also when the bed leaves the config. */
struct hub_bed {
    const char *name;  /* NULL for the station itself */
    size_t index;      /* counts up from 0, the station */
    unsigned watchers; /* of its waves */
};

struct hub_event {
    enum hub_type type;
    struct hub_bed *bed;
    int64_t encounter; /* 0 for none */
    const char *json;  /* the whole object; borrowed until return */
    size_t length;
};

struct hub_listener {
    void *context;
    void (*event)(void *context, const struct hub_event *event);
    /* One record of docs/api.md, "Waves"; only for a bed that has watchers. May be NULL. */
    void (*wave)(void *context, struct hub_bed *bed, const void *record, size_t size);
};

struct hub;

struct hub *hub_new(void);
void hub_free(struct hub *hub);

/* A listener must not publish from its callback. */
void hub_listen(struct hub *hub, const struct hub_listener *listener);
void hub_unlisten(struct hub *hub, const void *context);

/* NULL if there never was such a bed. The name NULL finds the station. */
struct hub_bed *hub_find(const struct hub *hub, const char *name);
struct hub_bed *hub_find_or_add(struct hub *hub, const char *name);
size_t hub_bed_count(const struct hub *hub);
struct hub_bed *hub_bed_at(const struct hub *hub, size_t index);

void hub_publish(struct hub *hub, const struct hub_event *event);
/* With the type, bed and encounter of the object's members. `json` is its text. */
struct hub_event hub_event_of(struct hub *hub, const json_t *object, const char *json);
/* Ignores a type that it does not know. */
void hub_publish_object(struct hub *hub, const json_t *object);
void hub_publish_wave(struct hub *hub, struct hub_bed *bed, const void *record, size_t size);

/* Calls back with what is current for the bed, as a websocket's opening lists it; with nothing for a removed bed. */
void hub_replay(const struct hub_bed *bed, void (*event)(void *context, const struct hub_event *event), void *context);
/* The whole answer to GET beds. */
void hub_write_beds(const struct hub *hub, FILE *out);

/* The latest event of a type that is kept, or NULL. `source` is an `enum source`, or 0 for a type without one. */
const char *hub_latest(const struct hub_bed *bed, enum hub_type type, int source);
/* The bed where this alert is open, or NULL. */
struct hub_bed *hub_bed_of_alert(const struct hub *hub, int64_t alert_id);

const char *hub_type_name(enum hub_type type);
/* HUB_TYPE_COUNT for a name that this release does not know. */
enum hub_type hub_type_named(const char *name);
