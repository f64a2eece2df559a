/* The inside of the bus. Private to daemon/bus. */
#pragma once

#include "bus/bus.h"

enum { MAX_LISTENERS = 8, KEPT_TYPE_COUNT = 6 };

/* A copy of an event, with its payload and its text. */
struct kept_event {
    struct kept_event *next; /* in a list of alerts or outages */
    struct event event;
    char node[CONFIG_NAME_CAPACITY];
    void *bytes; /* the payload, then the text */
    const char *json;
    size_t length, capacity; /* the length is 0 when nothing is current */
};

struct bed_entry {
    struct bus_bed bed; /* first, so that one converts to the other */
    int64_t encounter;
    bool removed;
    struct kept_event latest[KEPT_TYPE_COUNT][SOURCE_COUNT];
    struct kept_event *alerts;  /* the open ones */
    struct kept_event *outages; /* the recent ones, with the station */
};

struct bus {
    struct bed_entry **entries;
    size_t count;
    void *by_name; /* a tree of tsearch */
    struct bus_listener listeners[MAX_LISTENERS];
};

void snapshot_update(struct bus *bus, const struct bus_message *message);
void snapshot_release(struct bed_entry *entry);
