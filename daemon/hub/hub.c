#include "hub/hub.h"

#include "base/array.h"
#include "base/signal.h"
#include "hub/json_members.h"

#include <assert.h>

enum { MAX_LISTENERS = 8 };

static const char *const TYPE_NAMES[HUB_TYPE_COUNT] = {"beat",      "numbers",   "rhythm", "tachogram", "turbulence",
                                                       "agreement", "indices",   "totals", "gap",       "alert",
                                                       "bed",       "encounter", "note",   "tick"};

/* What is kept for each bed, in the order of an opening. */
static const struct {
    enum hub_type type;
    bool by_source;
} KEPT[] = {{HUB_BED, false}, {HUB_NUMBERS, false}, {HUB_TOTALS, false}, {HUB_RHYTHM, true}, {HUB_TURBULENCE, true}};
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
    struct hub_bed bed; /* first, so that one converts to the other */
    int64_t encounter;
    bool removed;
    struct kept latest[COUNT_OF(KEPT)][SOURCE_COUNT];
    struct open_alert *alerts;
};

struct hub {
    struct entry **entries;
    size_t count;
    json_t *index_by_name;
    struct hub_listener listeners[MAX_LISTENERS];
};

const char *hub_type_name(enum hub_type type)
{
    return TYPE_NAMES[type];
}

enum hub_type hub_type_named(const char *name)
{
    enum hub_type type = 0;
    while (type < HUB_TYPE_COUNT && !same_text(name, TYPE_NAMES[type]))
        type++;
    return type;
}

static struct hub_bed *add_entry(struct hub *hub, const char *name)
{
    struct entry *entry = NEW(struct entry);
    entry->bed = (struct hub_bed){.name = copy_text(name), .index = hub->count};
    hub->entries = must_have(reallocarray(hub->entries, hub->count + 1, sizeof(struct entry *)));
    hub->entries[hub->count++] = entry;
    if (name)
        json_object_set_new_nocheck(hub->index_by_name, name, json_integer((json_int_t)entry->bed.index));
    return &entry->bed;
}

struct hub *hub_new(void)
{
    struct hub *hub = NEW(struct hub);
    hub->index_by_name = must_have(json_object());
    add_entry(hub, NULL);
    return hub;
}

static void drop_alert(struct open_alert **link)
{
    struct open_alert *alert = *link;
    *link = alert->next;
    free(alert->event.json);
    free(alert);
}

void hub_free(struct hub *hub)
{
    for (size_t i = 0; i < hub->count; i++) {
        struct entry *entry = hub->entries[i];
        for (size_t k = 0; k < COUNT_OF(KEPT); k++)
            for (int source = 0; source < SOURCE_COUNT; source++)
                free(entry->latest[k][source].json);
        while (entry->alerts)
            drop_alert(&entry->alerts);
        free((char *)entry->bed.name);
        free(entry);
    }
    json_decref(hub->index_by_name);
    free(hub->entries);
    free(hub);
}

void hub_listen(struct hub *hub, const struct hub_listener *listener)
{
    size_t i = 0;
    while (i < MAX_LISTENERS && hub->listeners[i].event)
        i++;
    assert(i < MAX_LISTENERS);
    hub->listeners[i] = *listener;
}

void hub_unlisten(struct hub *hub, const void *context)
{
    for (size_t i = 0; i < MAX_LISTENERS; i++)
        if (hub->listeners[i].context == context)
            hub->listeners[i] = (struct hub_listener){0};
}

struct hub_bed *hub_find(const struct hub *hub, const char *name)
{
    size_t index = name ? (size_t)integer_member(hub->index_by_name, name) : 0;
    return index || !name ? &hub->entries[index]->bed : NULL;
}

struct hub_bed *hub_find_or_add(struct hub *hub, const char *name)
{
    struct hub_bed *bed = hub_find(hub, name);
    return bed ? bed : add_entry(hub, name);
}

size_t hub_bed_count(const struct hub *hub)
{
    return hub->count;
}

struct hub_bed *hub_bed_at(const struct hub *hub, size_t index)
{
    return &hub->entries[index]->bed;
}

static void keep(struct kept *kept, const struct hub_event *event)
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

struct hub_bed *hub_bed_of_alert(const struct hub *hub, int64_t alert_id)
{
    for (size_t i = 0; i < hub->count; i++)
        if (*find_alert(hub->entries[i], alert_id))
            return &hub->entries[i]->bed;
    return NULL;
}

static void note_alert(struct hub *hub, struct entry *entry, const struct hub_event *event, const json_t *alert)
{
    int64_t id = integer_member(alert, "id");
    struct entry *holder = *find_alert(entry, id) ? entry : (struct entry *)hub_bed_of_alert(hub, id);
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

static void note_bed(struct entry *entry, const struct hub_event *event, const json_t *bed)
{
    entry->removed = member_is(bed, "state", "removed");
    if (!member_is(bed, "state", "monitoring"))
        entry->latest[KEPT_NUMBERS][0].length = 0;
    if (event->encounter != entry->encounter)
        for (size_t k = 0; k < COUNT_OF(KEPT); k++)
            entry->latest[k][SOURCE_ECG].length = entry->latest[k][SOURCE_PPG].length = 0;
    entry->encounter = event->encounter;
}

static void remember(struct hub *hub, const struct hub_event *event)
{
    struct entry *entry = (struct entry *)event->bed;
    if (event->type == HUB_ALERT || event->type == HUB_BED) {
        json_t *parsed = json_loadb(event->json, event->length, 0, NULL);
        if (event->type == HUB_ALERT)
            note_alert(hub, entry, event, parsed);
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

void hub_publish(struct hub *hub, const struct hub_event *event)
{
    remember(hub, event);
    for (size_t i = 0; i < MAX_LISTENERS; i++)
        if (hub->listeners[i].event)
            hub->listeners[i].event(hub->listeners[i].context, event);
}

struct hub_event hub_event_of(struct hub *hub, const json_t *object, const char *json)
{
    return (struct hub_event){hub_type_named(text_member(object, "type")),
                              hub_find_or_add(hub, text_member(object, "bed")), integer_member(object, "encounter"),
                              json, strlen(json)};
}

void hub_publish_object(struct hub *hub, const json_t *object)
{
    char *json = json_text(object);
    struct hub_event event = hub_event_of(hub, object, json);
    if (event.type != HUB_TYPE_COUNT)
        hub_publish(hub, &event);
    free(json);
}

void hub_publish_wave(struct hub *hub, struct hub_bed *bed, const void *record, size_t size)
{
    for (size_t i = 0; i < MAX_LISTENERS; i++)
        if (hub->listeners[i].wave)
            hub->listeners[i].wave(hub->listeners[i].context, bed, record, size);
}

void hub_replay(const struct hub_bed *bed, void (*event)(void *context, const struct hub_event *event), void *context)
{
    struct entry *entry = (struct entry *)bed;
    if (entry->removed)
        return;
    for (size_t k = 0; k < COUNT_OF(KEPT); k++)
        for (const struct kept *kept = entry->latest[k]; kept < entry->latest[k] + SOURCE_COUNT; kept++)
            if (kept->length)
                event(context,
                      &(struct hub_event){KEPT[k].type, &entry->bed, entry->encounter, kept->json, kept->length});
    for (const struct open_alert *alert = entry->alerts; alert; alert = alert->next)
        event(context,
              &(struct hub_event){HUB_ALERT, &entry->bed, entry->encounter, alert->event.json, alert->event.length});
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

void hub_write_beds(const struct hub *hub, FILE *out)
{
    const char *separator = "";
    fputc('[', out);
    for (size_t i = 0; i < hub->count; i++) {
        if (hub->entries[i]->latest[KEPT_BED][0].length && !hub->entries[i]->removed) {
            fputs(separator, out);
            write_bed(hub->entries[i], out);
            separator = ",";
        }
    }
    fputc(']', out);
}

const char *hub_latest(const struct hub_bed *bed, enum hub_type type, int source)
{
    const struct entry *entry = (const struct entry *)bed;
    for (size_t k = 0; k < COUNT_OF(KEPT); k++)
        if (KEPT[k].type == type && entry->latest[k][source].length)
            return entry->latest[k][source].json;
    return NULL;
}
