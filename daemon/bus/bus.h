/* Where every event and wave passes, from this station's beds or a node's, to the store, the browsers and the links.
 * It keeps what is current for each bed. Loop thread only. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* The first ten are those of `enum event_type`, in its order. */
enum bus_type {
    BUS_BEAT,
    BUS_NUMBERS,
    BUS_RHYTHM,
    BUS_TACHOGRAM,
    BUS_TURBULENCE,
    BUS_AGREEMENT,
    BUS_INDICES,
    BUS_TOTALS,
    BUS_GAP,
    BUS_ALERT,
    BUS_BED,
    BUS_ENCOUNTER,
    BUS_NOTE,
    BUS_TICK,
    BUS_TYPE_COUNT,
};

/* Lives as long as the hub, also when the bed leaves the config. */
struct bus_bed {
    const char *name;  /* NULL for the station itself */
    size_t index;      /* counts up from 0, the station */
    unsigned watchers; /* of its waves */
};

struct bus_event {
    enum bus_type type;
    struct bus_bed *bed;
    int64_t encounter; /* 0 for none */
    const char *json;  /* the whole object; borrowed until return */
    size_t length;
};

struct bus_listener {
    void *context;
    void (*event)(void *context, const struct bus_event *event);
    /* One record of docs/api.md, "Waves"; only for a bed that has watchers. May be NULL. */
    void (*wave)(void *context, struct bus_bed *bed, const void *record, size_t size);
};

struct bus;

struct bus *bus_new(void);
void bus_free(struct bus *bus);

/* A listener must not publish from its callback. */
void bus_listen(struct bus *bus, const struct bus_listener *listener);
void bus_unlisten(struct bus *bus, const void *context);

/* NULL if there never was such a bed. The name NULL finds the station. */
struct bus_bed *bus_find(const struct bus *bus, const char *name);
struct bus_bed *bus_find_or_add(struct bus *bus, const char *name);
size_t bus_bed_count(const struct bus *bus);
struct bus_bed *bus_bed_at(const struct bus *bus, size_t index);

void bus_publish(struct bus *bus, const struct bus_event *event);
/* With the type, bed and encounter of the object's members. `json` is its text. */
struct bus_event bus_event_of(struct bus *bus, const json_t *object, const char *json);
/* Ignores a type that it does not know. */
void bus_publish_object(struct bus *bus, const json_t *object);
void bus_publish_wave(struct bus *bus, struct bus_bed *bed, const void *record, size_t size);

/* Calls back with what is current for the bed, as a websocket's snapshot lists it; with nothing for a removed bed. */
void bus_snapshot(const struct bus_bed *bed, void (*event)(void *context, const struct bus_event *event),
                  void *context);
/* The whole answer to GET beds. */
void bus_write_beds(const struct bus *bus, FILE *out);

/* The latest event of a type that is kept, or NULL. `source` is an `enum source`, or 0 for a type without one. */
const char *bus_latest(const struct bus_bed *bed, enum bus_type type, int source);
/* The bed where this alert is open, or NULL. */
struct bus_bed *bus_bed_of_alert(const struct bus *bus, int64_t alert_id);

const char *bus_type_name(enum bus_type type);
/* BUS_TYPE_COUNT for a name that this release does not know. */
enum bus_type bus_type_named(const char *name);
