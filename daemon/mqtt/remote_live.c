#include "bus/wave_record.h"
#include "db/database.h"
#include "mqtt/buffer.h"
#include "mqtt/remote.h"
#include "util/clock.h"
#include "util/json_values.h"

enum { MAX_BEDS = 4096 };

static bool knows_bed(struct remote *remote, const struct event *event)
{
    if (bus_find(remote->services->bus, event->bed))
        return true;
    if (event->type != EVENT_BED || remote->bed_count == MAX_BEDS)
        return false;
    remote->beds = must_have(reallocarray(remote->beds, remote->bed_count + 1, sizeof(struct bus_bed *)));
    remote->beds[remote->bed_count++] = bus_find_or_add(remote->services->bus, event->bed);
    return true;
}

static void show(struct remote *remote, const struct event *event, const char *json)
{
    if (!knows_bed(remote, event))
        return;
    bus_show(remote->services->bus, event, json);
    if (event->type == EVENT_BED)
        remote_mark_forgotten(remote, bus_find(remote->services->bus, event->bed));
}

void remote_restore(struct remote *remote, sqlite3 *db)
{
    sqlite3_stmt *rows =
        database_query(db,
                       "SELECT json_set(event, '$.state', 'unreachable') FROM bed "
                       "WHERE name > ?1 || '/' AND name < ?1 || '0' AND event ->> 'state' <> 'removed' "
                       "UNION ALL SELECT event FROM alert INDEXED BY alert_open "
                       "WHERE open AND id >> ?3 = ?2",
                       "sii", remote->name, remote->number, (int64_t)ID_BITS);
    while (rows && sqlite3_step(rows) == SQLITE_ROW) {
        const char *json = (const char *)sqlite3_column_text(rows, 0);
        json_t *object = json_loads(json, 0, NULL);
        struct parsed_event parsed;
        if (event_read(object, &parsed))
            show(remote, &parsed.event, json);
        json_decref(object);
    }
    sqlite3_finalize(rows);
    remote->shown_lost = true;
}

static void show_state(struct remote *remote, const struct bus_bed *bed, enum bed_shown_state state)
{
    if (!bus_status(bed))
        return;
    struct bed_status status = *bus_status(bed);
    status.state = state;
    status.audio_pause.on = false; /* nothing would ever report its end */
    show(remote,
         &(struct event){EVENT_BED, clock_unix_s(), .bed = bed->name, .node = remote->name,
                         .encounter = status.encounter.id, .status = &status},
         NULL);
}

void remote_show_lost(struct remote *remote)
{
    remote->live = false;
    for (size_t i = 0; !remote->shown_lost && i < remote->bed_count; i++)
        show_state(remote, remote->beds[i], BED_SHOWN_UNREACHABLE);
    remote->shown_lost = true;
}

/* The node's beds and alerts that are shown here but have not yet appeared in its snapshot. */
struct unconfirmed {
    const struct remote *remote;
    struct shown_alert {
        int64_t id; /* 0 once it has appeared */
        char *json;
    } * alerts;
    size_t alert_count;
    bool *beds; /* by the node's index */
    size_t bed_count;
};

static void add_unconfirmed(void *context, const struct bus_message *message)
{
    struct unconfirmed *shown = context;
    if (message->event->type != EVENT_ALERT || !remote_owns_id(shown->remote, message->event->alert->id))
        return;
    shown->alerts = must_have(reallocarray(shown->alerts, shown->alert_count + 1, sizeof *shown->alerts));
    shown->alerts[shown->alert_count++] = (struct shown_alert){message->event->alert->id, copy_text(message->json)};
}

/* True if the event is an alert that is already shown in this state. It must not be raised again. */
static bool confirm(struct unconfirmed *shown, const struct event *event, const char *json)
{
    struct bus_bed *bed = event->type == EVENT_BED ? bus_find(shown->remote->services->bus, event->bed) : NULL;
    for (size_t i = 0; bed && i < shown->bed_count; i++)
        shown->beds[i] &= shown->remote->beds[i] != bed;
    for (size_t i = 0; event->type == EVENT_ALERT && i < shown->alert_count; i++) {
        if (shown->alerts[i].id == event->alert->id) {
            shown->alerts[i].id = 0;
            return same_text(shown->alerts[i].json, json);
        }
    }
    return false;
}

static struct unconfirmed list_shown(const struct remote *remote)
{
    struct unconfirmed shown = {remote, .beds = must_have(calloc(remote->bed_count + 1, sizeof(bool))),
                                .bed_count = remote->bed_count};
    bus_snapshot(bus_find(remote->services->bus, NULL), add_unconfirmed, &shown);
    for (size_t i = 0; i < remote->bed_count; i++) {
        bus_snapshot(remote->beds[i], add_unconfirmed, &shown);
        shown.beds[i] = true;
    }
    return shown;
}

/* Whatever a snapshot lacks has ended. The log will tell how each alert ended. */
static void withdraw(struct remote *remote, struct unconfirmed *shown, bool node_restarted)
{
    for (size_t i = 0; i < shown->alert_count; i++) {
        const struct event *open = bus_open_alert(remote->services->bus, shown->alerts[i].id);
        if (open && !remote_keep_forgotten(remote, open, node_restarted)) {
            struct alert alert = *open->alert;
            alert.change = ALERT_UPDATED;
            alert.open = false;
            show(remote,
                 &(struct event){EVENT_ALERT, clock_unix_s(), .bed = open->bed, .node = remote->name,
                                 .encounter = alert.encounter, .alert = &alert},
                 NULL);
        }
        free(shown->alerts[i].json);
    }
    for (size_t i = 0; i < shown->bed_count; i++)
        if (shown->beds[i])
            show_state(remote, remote->beds[i], BED_SHOWN_REMOVED);
    free(shown->alerts);
    free(shown->beds);
}

static void show_events(struct remote *remote, const json_t *events, struct unconfirmed *shown)
{
    for (size_t i = 0; i < json_array_size(events); i++) {
        json_t *object = json_array_get(events, i);
        struct parsed_event parsed;
        /* While messages are missing, alerts are still shown, but not numbers, which would make the bed look live. */
        if (!remote_adopt_event(remote, object, &parsed) || (!remote->live && parsed.event.type != EVENT_ALERT))
            continue;
        char *json = json_text(object);
        if (!shown || !confirm(shown, &parsed.event, json))
            show(remote, &parsed.event, json);
        free(json);
    }
}

void remote_take_live(struct remote *remote, json_t *message)
{
    if (true_member(message, "gone")) {
        remote_show_lost(remote);
        return;
    }
    bool snapshot = true_member(message, "opening");
    int64_t run = integer_member(message, "run"), count = integer_member(message, "count");
    remote->live = snapshot || (remote->live && run == remote->run && count == remote->count + 1);
    remote->run = run;
    remote->count = count;
    remote->clock = number_member(message, "clock");
    remote->sent = integer_member(message, "sent");
    remote->trimmed = integer_member(message, "trimmed");
    if (integer_member(message, "last") < remote->cursor) /* it has another database, with a log of its own */
        remote->cursor = remote->confirming = remote->confirmed = 0;
    if (remote->live)
        remote->heard_s = clock_steady_s();
    if (!snapshot) {
        show_events(remote, json_object_get(message, "events"), NULL);
        return;
    }
    struct unconfirmed shown = list_shown(remote);
    remote->shown_lost = false;
    show_events(remote, json_object_get(message, "events"), &shown);
    withdraw(remote, &shown, remote->shown_run && remote->shown_run != run);
    remote->shown_run = run;
    if (remote_has_hole(remote))
        remote_bridge_hole(remote);
}

void remote_take_waves(const struct remote *remote, const char *records, size_t size)
{
    struct buffer renamed = {0};
    struct wave_record_header header;
    while (remote->live && size >= sizeof header) {
        memcpy(&header, records, sizeof header);
        uint64_t whole = wave_record_size(&header), name_at = wave_record_name_at(&header);
        if (header.kind != WAVE_RECORD_KIND || whole > size || header.name_bytes >= CONFIG_NAME_CAPACITY)
            break;
        char name[2 * CONFIG_NAME_CAPACITY + WAVE_RECORD_ALIGNMENT] = "";
        header.name_bytes =
            (uint8_t)snprintf(name, sizeof name, "%s/%.*s", remote->name, header.name_bytes, records + name_at);
        struct bus_bed *bed = bus_find(remote->services->bus, name);
        if (bed && bed->watchers) {
            renamed.size = 0;
            buffer_add(&renamed, &header, sizeof header);
            buffer_add(&renamed, records + sizeof header, name_at - sizeof header);
            buffer_add(&renamed, name, wave_record_size(&header) - name_at);
            bus_publish_wave(remote->services->bus, bed, renamed.bytes, renamed.size);
        }
        records += whole;
        size -= whole;
    }
    free(renamed.bytes);
}
