/* Where every event and wave passes, from this station's beds or a node's, to the store, the browsers and the links.
 * It keeps what is current for each bed. Loop thread only. */
#pragma once

#include "event/event.h"

#include <stdio.h>

/* Lives as long as the bus, also when the bed leaves the config. */
struct bus_bed {
    const char *name;  /* NULL for the station itself */
    size_t index;      /* counts up from 0, the station */
    unsigned watchers; /* of its waves */
};

/* An event and its JSON, which is made once for all listeners. Borrowed until return. */
struct bus_message {
    const struct event *event;
    struct bus_bed *bed;
    const char *json; /* terminated */
    size_t length;
    bool only_shown; /* a node's live event: its log brings it again, to be stored */
};

typedef void bus_callback(void *context, const struct bus_message *message);

struct bus_listener {
    void *context;
    bus_callback *message;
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

void bus_publish(struct bus *bus, const struct event *event);
/* For a node's event. `json` is its text as it came, which may hold more than this release knows; or NULL. */
void bus_show(struct bus *bus, const struct event *event, const char *json);
void bus_publish_wave(struct bus *bus, struct bus_bed *bed, const void *record, size_t size);

/* In snapshot.c: */

/* Calls back with what is current for the bed, as a websocket's snapshot lists it; with nothing for a removed bed. */
void bus_snapshot(const struct bus_bed *bed, bus_callback *callback, void *context);
/* The whole answer to GET beds. */
void bus_write_beds(const struct bus *bus, FILE *out);

/* What these return is good until the next event is published. */

/* The latest event of a type that is kept, or NULL. `source` is ignored for a type without one. */
const struct event *bus_latest(const struct bus_bed *bed, enum event_type type, enum source source);
/* NULL for the station, or a bed that has been removed. */
const struct bed_status *bus_status(const struct bus_bed *bed);
/* By which the bed is grouped: its unit, or else its node, or else BUS_NO_UNIT. */
const char *bus_unit(const struct bus_bed *bed);
#define BUS_NO_UNIT "-"
/* NULL unless that alert is open. */
const struct event *bus_open_alert(const struct bus *bus, int64_t alert_id);
/* NULL unless that encounter is open. */
struct bus_bed *bus_bed_of_encounter(const struct bus *bus, int64_t encounter);
