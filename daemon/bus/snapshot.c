/* What is current for each bed: its latest events and its open alerts. */
#include "bus/bus_private.h"

#include "util/memory.h"

/* In the order of a snapshot. */
static const enum event_type KEPT[KEPT_TYPE_COUNT] = {EVENT_BED,    EVENT_NUMBERS,    EVENT_TOTALS,
                                                      EVENT_RHYTHM, EVENT_TURBULENCE, EVENT_TEACHING};
enum { KEPT_BED, KEPT_NUMBERS };

enum { MOST_OUTAGES = 256 };

static void keep(struct kept_event *kept, const struct bus_message *message)
{
    const struct event *event = message->event;
    size_t payload_size = event_payload_size(event->type);
    if (payload_size + message->length >= kept->capacity) {
        kept->capacity = payload_size + message->length + 64; /* room for the next one's few more digits */
        kept->bytes = must_have(realloc(kept->bytes, kept->capacity));
    }
    kept->event = *event;
    kept->event.bed = message->bed->name;
    kept->event.payload = memcpy(kept->bytes, event->payload, payload_size);
    kept->json = memcpy((char *)kept->bytes + payload_size, message->json, message->length + 1);
    kept->length = message->length;
    if (event->node) {
        text_copy(kept->node, sizeof kept->node, event->node);
        kept->event.node = kept->node;
    }
}

static void keep_in_list(struct kept_event **link, const struct bus_message *message)
{
    if (!*link)
        *link = NEW(struct kept_event);
    keep(*link, message);
}

static void drop_from_list(struct kept_event **link)
{
    struct kept_event *kept = *link;
    *link = kept->next;
    free(kept->bytes);
    free(kept);
}

void snapshot_release(struct bed_entry *entry)
{
    for (size_t k = 0; k < KEPT_TYPE_COUNT; k++)
        for (int source = 0; source < SOURCE_COUNT; source++)
            free(entry->latest[k][source].bytes);
    while (entry->alerts)
        drop_from_list(&entry->alerts);
    while (entry->outages)
        drop_from_list(&entry->outages);
}

/* The end of the list if it is not there. */
static struct kept_event **find_alert(struct bed_entry *entry, int64_t id)
{
    struct kept_event **link = &entry->alerts;
    while (*link && (*link)->event.alert->id != id)
        link = &(*link)->next;
    return link;
}

static struct kept_event **find_alert_anywhere(const struct bus *bus, int64_t id)
{
    for (size_t i = 0; i < bus->count; i++) {
        struct kept_event **link = find_alert(bus->entries[i], id);
        if (*link)
            return link;
    }
    return NULL;
}

static void note_alert(struct bus *bus, struct bed_entry *entry, const struct bus_message *message)
{
    const struct alert *alert = message->event->alert;
    struct kept_event **here = find_alert(entry, alert->id);
    struct kept_event **elsewhere = *here ? NULL : find_alert_anywhere(bus, alert->id);
    if (elsewhere) /* it has moved with its patient */
        drop_from_list(elsewhere);
    if (alert->open)
        keep_in_list(here, message);
    else if (*here)
        drop_from_list(here);
}

static void note_outage(struct bed_entry *station, const struct bus_message *message)
{
    const struct event *event = message->event;
    struct kept_event **link = &station->outages;
    size_t earlier = 0;
    for (; *link && !(fabs((*link)->event.outage->start_s - event->outage->start_s) < 0.002 &&
                      same_text((*link)->event.node, event->node));
         earlier++)
        link = &(*link)->next;
    keep_in_list(link, message);
    if (earlier == MOST_OUTAGES)
        drop_from_list(&station->outages);
}

static void expire_outages(struct bed_entry *station, double now_s)
{
    for (struct kept_event **link = &station->outages; *link;) {
        if (now_s - (*link)->event.outage->end_s > OUTAGE_SHOWN_S)
            drop_from_list(link);
        else
            link = &(*link)->next;
    }
}

static void note_bed(struct bed_entry *entry, const struct event *event)
{
    entry->removed = event->status->state == BED_SHOWN_REMOVED;
    if (event->status->state != BED_SHOWN_MONITORING)
        entry->latest[KEPT_NUMBERS][0].length = 0;
    if (event->encounter != entry->encounter)
        for (size_t k = 0; k < KEPT_TYPE_COUNT; k++)
            entry->latest[k][SOURCE_ECG].length = entry->latest[k][SOURCE_PPG].length = 0;
    entry->encounter = event->encounter;
}

static struct kept_event *slot_of(struct bed_entry *entry, enum event_type type, enum source source)
{
    for (size_t k = 0; k < KEPT_TYPE_COUNT; k++)
        if (KEPT[k] == type)
            return &entry->latest[k][event_has_source(type) ? source : 0];
    return NULL;
}

void snapshot_update(struct bus *bus, const struct bus_message *message)
{
    struct bed_entry *entry = (struct bed_entry *)message->bed;
    const struct event *event = message->event;
    if (event->type == EVENT_ALERT)
        note_alert(bus, entry, message);
    else if (event->type == EVENT_BED)
        note_bed(entry, event);
    else if (event->type == EVENT_OUTAGE)
        note_outage(entry, message);
    else if (event->type == EVENT_TICK)
        expire_outages(entry, event->t_s);
    struct kept_event *slot = slot_of(entry, event->type, event->source);
    if (slot && event->encounter == entry->encounter)
        keep(slot, message);
}

static void hand_out(struct bed_entry *entry, const struct kept_event *kept, bus_callback *callback, void *context)
{
    for (; kept && kept->length; kept = kept->next)
        callback(context, &(struct bus_message){&kept->event, &entry->bed, kept->json, kept->length, true});
}

void bus_snapshot(const struct bus_bed *bed, bus_callback *callback, void *context)
{
    struct bed_entry *entry = (struct bed_entry *)bed;
    if (entry->removed)
        return;
    for (size_t k = 0; k < KEPT_TYPE_COUNT; k++)
        for (int source = 0; source < SOURCE_COUNT; source++)
            hand_out(entry, &entry->latest[k][source], callback, context);
    hand_out(entry, entry->alerts, callback, context);
    hand_out(entry, entry->outages, callback, context);
}

static const char *or_null(const struct kept_event *kept)
{
    return kept->length ? kept->json : "null";
}

static void write_bed(const struct bed_entry *entry, FILE *out)
{
    const struct kept_event *bed = &entry->latest[KEPT_BED][0];
    fwrite(bed->json, 1, bed->length - 1, out); /* without its closing brace */
    for (size_t k = KEPT_BED + 1; k < KEPT_TYPE_COUNT; k++) {
        const struct kept_event *kept = entry->latest[k];
        fprintf(out, ",\"%s\":", event_type_name(KEPT[k]));
        if (event_has_source(KEPT[k]))
            fprintf(out, "{\"ecg\":%s,\"ppg\":%s}", or_null(&kept[SOURCE_ECG]), or_null(&kept[SOURCE_PPG]));
        else
            fputs(or_null(kept), out);
    }
    fputs(",\"alerts\":[", out);
    for (const struct kept_event *alert = entry->alerts; alert; alert = alert->next)
        fprintf(out, "%s%s", alert->json, alert->next ? "," : "");
    fputs("]}", out);
}

void bus_write_beds(const struct bus *bus, FILE *out)
{
    const char *separator = "";
    fputc('[', out);
    for (size_t i = 0; i < bus->count; i++) {
        if (bus_status(&bus->entries[i]->bed)) {
            fputs(separator, out);
            write_bed(bus->entries[i], out);
            separator = ",";
        }
    }
    fputc(']', out);
}

const struct event *bus_latest(const struct bus_bed *bed, enum event_type type, enum source source)
{
    const struct kept_event *kept = slot_of((struct bed_entry *)bed, type, source);
    return kept && kept->length ? &kept->event : NULL;
}

const struct bed_status *bus_status(const struct bus_bed *bed)
{
    const struct event *event = bus_latest(bed, EVENT_BED, SOURCE_ECG);
    return event && event->status->state != BED_SHOWN_REMOVED ? event->status : NULL;
}

const char *bus_unit(const struct bus_bed *bed)
{
    const struct event *event = bus_latest(bed, EVENT_BED, SOURCE_ECG);
    return event && event->status->unit[0] ? event->status->unit : event && event->node ? event->node : BUS_NO_UNIT;
}

const struct event *bus_open_alert(const struct bus *bus, int64_t alert_id)
{
    struct kept_event **link = find_alert_anywhere(bus, alert_id);
    return link ? &(*link)->event : NULL;
}

struct bus_bed *bus_bed_of_encounter(const struct bus *bus, int64_t encounter)
{
    for (size_t i = 0; i < bus->count && encounter; i++)
        if (bus->entries[i]->encounter == encounter && !bus->entries[i]->removed)
            return &bus->entries[i]->bed;
    return NULL;
}
