#include "bus/bus.h"

#include "base/array.h"
#include "base/signal.h"
#include "util/json_members.h"

#include <assert.h>

enum { MAX_LISTENERS = 8 };

static const char *const TYPE_NAMES[BUS_TYPE_COUNT] = {"beat",      "numbers",   "rhythm", "tachogram", "turbulence",
                                                       "agreement", "indices",   "totals", "gap",       "alert",
                                                       "bed",       "encounter", "note",   "tick"};

/* What is kept for each bed, in the order of a snapshot. */
static const struct {
    enum bus_type type;
    bool by_source;
} KEPT[] = {{BUS_BED, false}, {BUS_NUMBERS, false}, {BUS_TOTALS, false}, {BUS_RHYTHM, true}, {BUS_TURBULENCE, true}};
enum { KEPT_BED, KEPT_NUMBERS };

struct kept {
    char *json;
    size_t length, capacity; /* the length is 0 when nothing is current */
};

struct open_alert {
    struct open_alert *next;
    int64_t id;
    struct kept event;
};

struct entry {
    struct bus_bed bed; /* first, so that one converts to the other */
    int64_t encounter;
    bool removed;
    struct kept latest[COUNT_OF(KEPT)][SOURCE_COUNT];
    struct open_alert *alerts;
};

struct bus {
    struct entry **entries;
    size_t count;
    json_t *index_by_name;
    struct bus_listener listeners[MAX_LISTENERS];
};

const char *bus_type_name(enum bus_type type)
{
    return TYPE_NAMES[type];
}

enum bus_type bus_type_named(const char *name)
{
    enum bus_type type = 0;
    while (type < BUS_TYPE_COUNT && !same_text(name, TYPE_NAMES[type]))
        type++;
    return type;
}

static struct bus_bed *add_entry(struct bus *bus, const char *name)
{
    struct entry *entry = NEW(struct entry);
    entry->bed = (struct bus_bed){.name = copy_text(name), .index = bus->count};
    bus->entries = must_have(reallocarray(bus->entries, bus->count + 1, sizeof(struct entry *)));
    bus->entries[bus->count++] = entry;
    if (name)
        json_object_set_new_nocheck(bus->index_by_name, name, json_integer((json_int_t)entry->bed.index));
    return &entry->bed;
}

struct bus *bus_new(void)
{
    struct bus *bus = NEW(struct bus);
    bus->index_by_name = must_have(json_object());
    add_entry(bus, NULL);
    return bus;
}

static void drop_alert(struct open_alert **link)
{
    struct open_alert *alert = *link;
    *link = alert->next;
    free(alert->event.json);
    free(alert);
}

void bus_free(struct bus *bus)
{
    for (size_t i = 0; i < bus->count; i++) {
        struct entry *entry = bus->entries[i];
        for (size_t k = 0; k < COUNT_OF(KEPT); k++)
            for (int source = 0; source < SOURCE_COUNT; source++)
                free(entry->latest[k][source].json);
        while (entry->alerts)
            drop_alert(&entry->alerts);
        free((char *)entry->bed.name);
        free(entry);
    }
    json_decref(bus->index_by_name);
    free(bus->entries);
    free(bus);
}

void bus_listen(struct bus *bus, const struct bus_listener *listener)
{
    size_t i = 0;
    while (i < MAX_LISTENERS && bus->listeners[i].event)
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
    size_t index = name ? (size_t)integer_member(bus->index_by_name, name) : 0;
    return index || !name ? &bus->entries[index]->bed : NULL;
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

static void keep(struct kept *kept, const struct bus_event *event)
{
    if (event->length >= kept->capacity) {
        kept->capacity = event->length + 64; /* room for the next one's few more digits */
        kept->json = must_have(realloc(kept->json, kept->capacity));
    }
    memcpy(kept->json, event->json, event->length);
    kept->json[kept->length = event->length] = '\0';
}

static struct open_alert **find_alert(struct entry *entry, int64_t id)
{
    struct open_alert **link = &entry->alerts;
    while (*link && (*link)->id != id)
        link = &(*link)->next;
    return link;
}

struct bus_bed *bus_bed_of_alert(const struct bus *bus, int64_t alert_id)
{
    for (size_t i = 0; i < bus->count; i++)
        if (*find_alert(bus->entries[i], alert_id))
            return &bus->entries[i]->bed;
    return NULL;
}

static void note_alert(struct bus *bus, struct entry *entry, const struct bus_event *event, const json_t *alert)
{
    int64_t id = integer_member(alert, "id");
    struct entry *holder = *find_alert(entry, id) ? entry : (struct entry *)bus_bed_of_alert(bus, id);
    struct open_alert **held = holder ? find_alert(holder, id) : NULL;
    if (held && *held && (holder != entry || !true_member(alert, "open"))) /* it moves with its patient, or closes */
        drop_alert(held);
    if (!true_member(alert, "open"))
        return;
    struct open_alert **link = find_alert(entry, id);
    if (!*link) {
        *link = NEW(struct open_alert);
        (*link)->id = id;
    }
    keep(&(*link)->event, event);
}

static void note_bed(struct entry *entry, const struct bus_event *event, const json_t *bed)
{
    entry->removed = member_is(bed, "state", "removed");
    if (!member_is(bed, "state", "monitoring"))
        entry->latest[KEPT_NUMBERS][0].length = 0;
    if (event->encounter != entry->encounter)
        for (size_t k = 0; k < COUNT_OF(KEPT); k++)
            entry->latest[k][SOURCE_ECG].length = entry->latest[k][SOURCE_PPG].length = 0;
    entry->encounter = event->encounter;
}

static void remember(struct bus *bus, const struct bus_event *event)
{
    struct entry *entry = (struct entry *)event->bed;
    if (event->type == BUS_ALERT || event->type == BUS_BED) {
        json_t *parsed = json_loadb(event->json, event->length, 0, NULL);
        if (event->type == BUS_ALERT)
            note_alert(bus, entry, event, parsed);
        else
            note_bed(entry, event, parsed);
        json_decref(parsed);
    }
    static const char from_ppg[] = "\"source\":\"ppg\""; /* cannot occur inside a string, whose quotes are escaped */
    for (size_t k = 0; k < COUNT_OF(KEPT); k++) {
        if (KEPT[k].type == event->type && event->encounter == entry->encounter) {
            bool ppg = KEPT[k].by_source && memmem(event->json, event->length, from_ppg, sizeof from_ppg - 1);
            keep(&entry->latest[k][ppg ? SOURCE_PPG : SOURCE_ECG], event);
        }
    }
}

void bus_publish(struct bus *bus, const struct bus_event *event)
{
    remember(bus, event);
    for (size_t i = 0; i < MAX_LISTENERS; i++)
        if (bus->listeners[i].event)
            bus->listeners[i].event(bus->listeners[i].context, event);
}

struct bus_event bus_event_of(struct bus *bus, const json_t *object, const char *json)
{
    return (struct bus_event){bus_type_named(text_member(object, "type")),
                              bus_find_or_add(bus, text_member(object, "bed")), integer_member(object, "encounter"),
                              json, strlen(json)};
}

void bus_publish_object(struct bus *bus, const json_t *object)
{
    char *json = json_text(object);
    struct bus_event event = bus_event_of(bus, object, json);
    if (event.type != BUS_TYPE_COUNT)
        bus_publish(bus, &event);
    free(json);
}

void bus_publish_wave(struct bus *bus, struct bus_bed *bed, const void *record, size_t size)
{
    for (size_t i = 0; i < MAX_LISTENERS; i++)
        if (bus->listeners[i].wave)
            bus->listeners[i].wave(bus->listeners[i].context, bed, record, size);
}

void bus_snapshot(const struct bus_bed *bed, void (*event)(void *context, const struct bus_event *event), void *context)
{
    struct entry *entry = (struct entry *)bed;
    if (entry->removed)
        return;
    for (size_t k = 0; k < COUNT_OF(KEPT); k++)
        for (const struct kept *kept = entry->latest[k]; kept < entry->latest[k] + SOURCE_COUNT; kept++)
            if (kept->length)
                event(context,
                      &(struct bus_event){KEPT[k].type, &entry->bed, entry->encounter, kept->json, kept->length});
    for (const struct open_alert *alert = entry->alerts; alert; alert = alert->next)
        event(context,
              &(struct bus_event){BUS_ALERT, &entry->bed, entry->encounter, alert->event.json, alert->event.length});
}

static const char *or_null(const struct kept *kept)
{
    return kept->length ? kept->json : "null";
}

static void write_bed(const struct entry *entry, FILE *out)
{
    const struct kept *bed = &entry->latest[KEPT_BED][0];
    fwrite(bed->json, 1, bed->length - 1, out); /* without its closing brace */
    for (size_t k = KEPT_BED + 1; k < COUNT_OF(KEPT); k++) {
        const struct kept *kept = entry->latest[k];
        fprintf(out, ",\"%s\":", TYPE_NAMES[KEPT[k].type]);
        if (KEPT[k].by_source)
            fprintf(out, "{\"ecg\":%s,\"ppg\":%s}", or_null(&kept[SOURCE_ECG]), or_null(&kept[SOURCE_PPG]));
        else
            fputs(or_null(kept), out);
    }
    fputs(",\"alerts\":[", out);
    for (const struct open_alert *alert = entry->alerts; alert; alert = alert->next)
        fprintf(out, "%s%s", alert->event.json, alert->next ? "," : "");
    fputs("]}", out);
}

void bus_write_beds(const struct bus *bus, FILE *out)
{
    const char *separator = "";
    fputc('[', out);
    for (size_t i = 0; i < bus->count; i++) {
        if (bus->entries[i]->latest[KEPT_BED][0].length && !bus->entries[i]->removed) {
            fputs(separator, out);
            write_bed(bus->entries[i], out);
            separator = ",";
        }
    }
    fputc(']', out);
}

const char *bus_latest(const struct bus_bed *bed, enum bus_type type, int source)
{
    const struct entry *entry = (const struct entry *)bed;
    for (size_t k = 0; k < COUNT_OF(KEPT); k++)
        if (KEPT[k].type == type && entry->latest[k][source].length)
            return entry->latest[k][source].json;
    return NULL;
}
