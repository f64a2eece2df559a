#include "mqtt/remote.h"
#include "util/json_members.h"
#include "util/log.h"

static const char *const SAVE[] = {"INSERT OR REPLACE INTO node VALUES (?1 ->> '$.number', ?1 ->> '$.name', ?2)", NULL};

/* For a hole in the log. ?2 is the node's first id; whatever is still open follows in the snapshot. */
static const char *const END_ALL[] = {
    "UPDATE alert SET open = 0, event = json_set(event, '$.open', json('false')) WHERE open AND id >> 36 = ?2 >> 36",
    "UPDATE encounter SET end = start + coalesce((SELECT max(at_ms) FROM numbers WHERE encounter = id), 0) / 1000.0 "
    "WHERE end IS NULL AND id >> 36 = ?2 >> 36",
    "UPDATE bed SET event = json_set(event, '$.state', 'removed') WHERE event ->> 'node' = ?1", NULL};
_Static_assert(ID_BITS == 36, "see END_ALL");

void remote_save(const struct remote *remote)
{
    json_t *row = json_pack("{s:I, s:s}", "number", (json_int_t)remote->number, "name", remote->name);
    char *json = json_text(row);
    store_sql(remote->services->store, SAVE, remote->cursor, json, strlen(json));
    free(json);
    json_decref(row);
}

static void store_object(const struct remote *remote, const json_t *event)
{
    char *json = json_text(event);
    store_event(remote->services->store, bus_type_named(text_member(event, "type")), integer_member(event, "encounter"),
                json, strlen(json));
    free(json);
}

bool remote_has_hole(const struct remote *remote)
{
    return remote->cursor < remote->trimmed;
}

/* The events and the cursor are committed together, so each is stored once, whatever crashes. What cannot be taken now
 * is simply asked for again. */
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
        json_t *event = json_array_get(row, 1);
        if (json_integer_value(json_array_get(row, 0)) > remote->cursor && remote_adopt_event(remote, event))
            store_object(remote, event);
    }
    remote->cursor = upto;
    remote_save(remote);
}

static void store_encounter_of(const struct remote *remote, const json_t *bed)
{
    json_t *encounter = json_deep_copy(bed);
    json_object_update_new(encounter, json_pack("{s:s, s:n, s:{}}", "type", "encounter", "end", "limits"));
    store_object(remote, encounter);
    json_decref(encounter);
}

void remote_bridge_hole(struct remote *remote, const json_t *snapshot)
{
    struct store *store = remote->services->store;
    if (store_failure(store))
        return;
    if (remote->cursor) {
        log_warning("node %s no longer has all the results that are missing here; its own database holds them",
                    remote->name);
        json_t *detail = json_pack("{s:s}", "node", remote->name);
        store_audit(store, "hrtd", "results-missed", NULL, 0, detail);
        json_decref(detail);
        store_sql(store, END_ALL, remote_adopt_id(remote, 1), remote->name, strlen(remote->name));
    }
    for (size_t i = 0; i < json_array_size(snapshot); i++) {
        const json_t *event = json_array_get(snapshot, i);
        if (member_is(event, "type", "bed") && integer_member(event, "encounter"))
            store_encounter_of(remote, event);
        if (!member_is(event, "type", "numbers"))
            store_object(remote, event);
    }
    remote->cursor = remote->trimmed;
    remote_save(remote);
}
