#include "mqtt/remote.h"
#include "util/json_values.h"
#include "util/log.h"

static const char *const SAVE[] = {"INSERT OR REPLACE INTO node VALUES (?1, ?2, ?3)", NULL};

/* For a hole in the log. They take the node's number, ID_BITS and its name. What is still open follows from the
 * snapshot. */
static const char *const END_ALL[] = {
    "UPDATE alert SET open = 0, event = json_set(event, '$.open', json('false')) WHERE open AND id >> ?2 = ?1",
    "UPDATE encounter SET end = start + coalesce((SELECT max(at_ms) FROM numbers WHERE encounter = id), 0) / 1000.0 "
    "WHERE end IS NULL AND id >> ?2 = ?1",
    "UPDATE bed SET event = json_set(event, '$.state', 'removed') WHERE event ->> 'node' = ?3", NULL};

void remote_save(const struct remote *remote)
{
    store_sql(remote->services->store,
              SQL_WRITE(SAVE, sql_integer(remote->number), sql_text(remote->name), sql_integer(remote->cursor)));
}

void remote_audit(const struct remote *remote, const char *user, const char *action, const char *bed, int64_t encounter)
{
    char detail[8 * CONFIG_NAME_CAPACITY];
    struct json_writer w = jw_start(detail, sizeof detail);
    jw_object(&w, NULL);
    jw_string(&w, "node", remote->name);
    jw_end_object(&w);
    store_audit(remote->services->store, user, action, bed, encounter, detail);
}

static void take_row(const struct remote *remote, json_t *object)
{
    struct parsed_event parsed;
    const struct event *event = &parsed.event;
    if (!remote_adopt_event(remote, object, &parsed))
        return;
    char *json = json_text(object);
    store_event(remote->services->store, event, json);
    /* It closed while the live feed was broken. */
    if (event->type == EVENT_ALERT && !event->alert->open && bus_open_alert(remote->services->bus, event->alert->id))
        bus_show(remote->services->bus, event, json);
    free(json);
}

bool remote_has_hole(const struct remote *remote)
{
    return remote->cursor < remote->trimmed;
}

/* The events and the cursor are committed together, so each is stored exactly once, also across a crash. Rows that
 * cannot be taken now are asked for again. */
void remote_take_log(struct remote *remote, json_t *message)
{
    struct store *store = remote->services->store;
    int64_t upto = integer_member(message, "upto");
    remote->sent = upto;
    remote->trimmed = integer_member(message, "trimmed");
    if (integer_member(message, "after") > remote->cursor || upto <= remote->cursor || remote_has_hole(remote) ||
        store_is_behind(store) || store_failure(store))
        return;
    const json_t *rows = json_object_get(message, "rows");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        if (json_integer_value(json_array_get(row, 0)) > remote->cursor)
            take_row(remote, json_array_get(row, 1));
    }
    remote->cursor = upto;
    remote_save(remote);
}

static void store_shown(void *context, const struct bus_message *message)
{
    const struct remote *remote = context;
    const struct event *event = message->event;
    struct store *store = remote->services->store;
    if (event->type == EVENT_BED && event->encounter)
        store_event(store,
                    &(struct event){EVENT_ENCOUNTER, event->t_s, .bed = event->bed, .encounter = event->encounter,
                                    .record = &event->status->encounter},
                    NULL);
    if (event->type != EVENT_NUMBERS && (event->bed || same_text(event->node, remote->name)))
        store_event(store, event, message->json);
}

void remote_bridge_hole(struct remote *remote)
{
    struct store *store = remote->services->store;
    if (store_failure(store))
        return;
    if (remote->cursor) {
        log_warning("node %s no longer has all the results that are missing here; its own database holds them",
                    remote->name);
        remote_audit(remote, "hrtd", "results-missed", NULL, 0);
        store_sql(store, SQL_WRITE(END_ALL, sql_integer(remote->number), sql_integer(ID_BITS), sql_text(remote->name)));
    }
    bus_snapshot(bus_find(remote->services->bus, NULL), store_shown, remote);
    for (size_t i = 0; i < remote->bed_count; i++)
        bus_snapshot(remote->beds[i], store_shown, remote);
    remote->cursor = remote->trimmed;
    remote_save(remote);
}
