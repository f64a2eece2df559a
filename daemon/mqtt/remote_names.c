#include "base/array.h"
#include "mqtt/remote.h"
#include "util/json_values.h"

static const int64_t ID_MASK = (INT64_C(1) << ID_BITS) - 1;

int64_t remote_adopt_id(const struct remote *remote, int64_t id)
{
    return id > 0 && id <= ID_MASK ? remote->number << ID_BITS | id : 0;
}

bool remote_owns_id(const struct remote *remote, int64_t id)
{
    return id >> ID_BITS == remote->number;
}

static void adopt_member(const struct remote *remote, json_t *object, const char *key)
{
    if (json_object_get(object, key))
        json_object_set_new(object, key, json_id(remote_adopt_id(remote, integer_member(object, key))));
}

static void adopt_names(const struct remote *remote, json_t *object)
{
    const char *bed = text_member(object, "bed");
    bool is_alert = member_is(object, "type", "alert");
    if (is_alert && !bed && text_member(object, "reason"))
        json_object_set_new(object, "reason", json_sprintf("Node %s: %s", remote->name, text_member(object, "reason")));
    if (is_alert || json_object_get(object, "node"))
        json_object_set_new(object, "node", json_string(remote->name));
    json_object_set_new(object, "bed", bed ? json_sprintf("%s/%s", remote->name, bed) : json_null());
}

static void adopt_ids(const struct remote *remote, json_t *object)
{
    static const char *const IDS[] = {"encounter", "treatment", "id", "replaced_by", "episode", "into", "first_id"};
    if (json_object_get(object, "follows") && !json_object_get(object, "treatment")) /* from a release 1 node */
        json_object_set(object, "treatment", json_object_get(object, "encounter"));
    for (size_t i = 0; i < COUNT_OF(IDS); i++)
        adopt_member(remote, object, IDS[i]);
    adopt_member(remote, json_object_get(object, "follows"), "encounter");
    adopt_member(remote, json_object_get(object, "expects"), "encounter");
}

bool remote_adopt_event(const struct remote *remote, json_t *object, struct parsed_event *parsed)
{
    const char *bed = text_member(object, "bed");
    if (!json_is_object(object) || (bed && strlen(bed) >= CONFIG_NAME_CAPACITY))
        return false;
    adopt_names(remote, object);
    adopt_ids(remote, object);
    const struct event *event = &parsed->event;
    if (!event_read(object, parsed) || event->type == EVENT_TICK)
        return false;
    return event->bed || event->type == EVENT_ALERT || (event->type == EVENT_OUTAGE && event->node);
}

const char *remote_own_name(const struct remote *remote, const char *bed)
{
    size_t length = strlen(remote->name);
    return bed && strncmp(bed, remote->name, length) == 0 && bed[length] == '/' ? bed + length + 1 : NULL;
}

static bool localise_id(const struct remote *remote, json_t *action, const char *key)
{
    int64_t id = integer_member(action, key);
    return remote_owns_id(remote, id) && json_object_set_new(action, key, json_integer(id & ID_MASK)) == 0;
}

static bool localise_name(const struct remote *remote, json_t *action, const char *key)
{
    const char *name = remote_own_name(remote, text_member(action, key));
    return name && json_object_set_new(action, key, json_string(name)) == 0;
}

bool remote_localise_action(const struct remote *remote, json_t *action)
{
    bool by_alert = member_is(action, "action", "acknowledge");
    if (by_alert || !text_member(action, "bed"))
        return localise_id(remote, action, by_alert ? "alert" : "encounter");
    if (!localise_name(remote, action, "bed"))
        return false;
    localise_id(remote, action, "encounter");
    localise_name(remote, action, "to");
    return true;
}
