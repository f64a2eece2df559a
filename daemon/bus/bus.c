#include "bus/bus_private.h"

#include "event/json.h"
#include "util/log.h"
#include "util/memory.h"

#include <assert.h>
#include <search.h>

static int by_name(const void *a, const void *b)
{
    return strcmp(((const struct bus_bed *)a)->name, ((const struct bus_bed *)b)->name);
}

static struct bus_bed *add_entry(struct bus *bus, const char *name)
{
    struct bed_entry *entry = NEW(struct bed_entry);
    entry->bed = (struct bus_bed){.name = copy_text(name), .index = bus->count};
    bus->entries = must_have(reallocarray(bus->entries, bus->count + 1, sizeof(struct bed_entry *)));
    bus->entries[bus->count++] = entry;
    if (name)
        must_have(tsearch(&entry->bed, &bus->by_name, by_name));
    return &entry->bed;
}

struct bus *bus_new(void)
{
    struct bus *bus = NEW(struct bus);
    add_entry(bus, NULL);
    return bus;
}

void bus_free(struct bus *bus)
{
    for (size_t i = 0; i < bus->count; i++) {
        struct bed_entry *entry = bus->entries[i];
        if (entry->bed.name)
            tdelete(&entry->bed, &bus->by_name, by_name);
        snapshot_release(entry);
        free((char *)entry->bed.name);
        free(entry);
    }
    free(bus->entries);
    free(bus);
}

void bus_listen(struct bus *bus, const struct bus_listener *listener)
{
    size_t i = 0;
    while (i < MAX_LISTENERS && bus->listeners[i].message)
        i++;
    assert(i < MAX_LISTENERS);
    bus->listeners[i] = *listener;
}

void bus_unlisten(struct bus *bus, const void *context)
{
    for (size_t i = 0; i < MAX_LISTENERS; i++)
        if (bus->listeners[i].context == context)
            bus->listeners[i] = (struct bus_listener){0};
}

struct bus_bed *bus_find(const struct bus *bus, const char *name)
{
    if (!name)
        return &bus->entries[0]->bed;
    struct bus_bed **found = tfind(&(struct bus_bed){.name = name}, &bus->by_name, by_name);
    return found ? *found : NULL;
}

struct bus_bed *bus_find_or_add(struct bus *bus, const char *name)
{
    struct bus_bed *bed = bus_find(bus, name);
    return bed ? bed : add_entry(bus, name);
}

size_t bus_bed_count(const struct bus *bus)
{
    return bus->count;
}

struct bus_bed *bus_bed_at(const struct bus *bus, size_t index)
{
    return &bus->entries[index]->bed;
}

static void deliver(struct bus *bus, const struct event *event, const char *json, bool only_shown)
{
    char text[EVENT_JSON_CAPACITY];
    size_t length = json ? strlen(json) : event_write(event, EVENT_OF_STATION, text);
    if (!length) {
        log_error("a '%s' event was too long and is lost", event_type_name(event->type));
        return;
    }
    struct bus_message message = {event, bus_find_or_add(bus, event->bed), json ? json : text, length, only_shown};
    snapshot_update(bus, &message);
    for (size_t i = 0; i < MAX_LISTENERS; i++)
        if (bus->listeners[i].message)
            bus->listeners[i].message(bus->listeners[i].context, &message);
}

void bus_publish(struct bus *bus, const struct event *event)
{
    deliver(bus, event, NULL, false);
}

void bus_show(struct bus *bus, const struct event *event, const char *json)
{
    deliver(bus, event, json, true);
}

void bus_publish_wave(struct bus *bus, struct bus_bed *bed, const void *record, size_t size)
{
    for (size_t i = 0; i < MAX_LISTENERS; i++)
        if (bus->listeners[i].wave)
            bus->listeners[i].wave(bus->listeners[i].context, bed, record, size);
}
