#include "bus/wave_record.h"
#include "db/database.h"
#include "mqtt/buffer.h"
#include "mqtt/remote.h"
#include "util/clock.h"
#include "util/json_members.h"

enum { MAX_BEDS = 4096 };

static bool knows_bed(struct remote *remote, const json_t *event)
{
    const char *name = text_member(event, "bed");
    if (bus_find(remote->services->bus, name))
        return true;
    if (!member_is(event, "type", "bed") || remote->bed_count == MAX_BEDS)
        return false;
    remote->beds = must_have(reallocarray(remote->beds, remote->bed_count + 1, sizeof(struct bus_bed *)));
    remote->beds[remote->bed_count++] = bus_find_or_add(remote->services->bus, name);
    return true;
}

static void show(struct remote *remote, const json_t *event)
{
    if (knows_bed(remote, event))
        bus_publish_object(remote->services->bus, event);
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
        json_t *event = json_loads((const char *)sqlite3_column_text(rows, 0), 0, NULL);
        show(remote, event);
        json_decref(event);
    }
    sqlite3_finalize(rows);
    remote->shown_lost = true;
}

static void show_state(struct remote *remote, const struct bus_bed *bed, const char *state)
{
    const char *latest = bus_latest(bed, BUS_BED, 0);
    json_t *event = latest ? json_loads(latest, 0, NULL) : NULL;
    if (event && !member_is(event, "state", "removed")) {
        json_object_set_new(event, "state", json_string(state));
        json_object_set_new(event, "t", json_time(clock_unix_s()));
        json_object_set_new(event, "audio_pause", json_null()); /* its end would never be heard of */
        show(remote, event);
    }
    json_decref(event);
}

void remote_show_lost(struct remote *remote)
{
    remote->live = false;
    for (size_t i = 0; !remote->shown_lost && i < remote->bed_count; i++)
        show_state(remote, remote->beds[i], "unreachable");
    remote->shown_lost = true;
}

static json_t *shown_alerts(const struct remote *remote)
{
    json_t *by_id = json_object();
    for (size_t i = 0; i <= remote->bed_count; i++) {
        json_t *open =
            outlet_open_alerts(i < remote->bed_count ? remote->beds[i] : bus_find(remote->services->bus, NULL));
        for (size_t k = 0; k < json_array_size(open); k++) {
            int64_t id = integer_member(json_array_get(open, k), "id");
            if (remote_owns_id(remote, id))
                json_object_setn_nocheck(by_id, (const char *)&id, sizeof id, json_array_get(open, k));
        }
        json_decref(open);
    }
    return by_id;
}

/* The log will bring how each really ended. */
static void close_alerts(struct remote *remote, json_t *by_id)
{
    for (void *at = json_object_iter(by_id); at; at = json_object_iter_next(by_id, at)) {
        json_t *alert = json_object_iter_value(at);
        json_object_set_new(alert, "state", json_string("updated"));
        json_object_set_new(alert, "t", json_time(clock_unix_s()));
        json_object_set_new(alert, "open", json_false());
        show(remote, alert);
    }
}

/* What a snapshot lacks is no longer so, and an alert that is shown already is not raised again. */
static void show_snapshot(struct remote *remote, const json_t *events)
{
    json_t *alerts = shown_alerts(remote), *beds = json_object();
    for (size_t i = 0; i < json_array_size(events); i++) {
        json_t *event = json_array_get(events, i);
        int64_t id = member_is(event, "type", "alert") ? integer_member(event, "id") : 0;
        if (!json_equal(event, json_object_getn(alerts, (const char *)&id, sizeof id)))
            show(remote, event);
        json_object_deln(alerts, (const char *)&id, sizeof id);
        if (member_is(event, "type", "bed"))
            json_object_set(beds, text_member(event, "bed"), json_true());
    }
    close_alerts(remote, alerts);
    for (size_t i = 0; i < remote->bed_count; i++)
        if (!json_object_get(beds, remote->beds[i]->name))
            show_state(remote, remote->beds[i], "removed");
    json_decref(alerts);
    json_decref(beds);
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
    json_t *events = json_object_get(message, "events");
    for (size_t i = 0; i < json_array_size(events);) {
        json_t *event = json_array_get(events, i);
        /* While messages are missing, an alert is still news, but numbers would make a bed look live. */
        if (remote_adopt_event(remote, event) && (remote->live || member_is(event, "type", "alert")))
            i++;
        else
            json_array_remove(events, i);
    }
    if (snapshot) {
        remote->shown_lost = false;
        show_snapshot(remote, events);
        if (remote_has_hole(remote))
            remote_bridge_hole(remote, events);
        return;
    }
    for (size_t i = 0; i < json_array_size(events); i++)
        show(remote, json_array_get(events, i));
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
