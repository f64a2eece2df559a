#include "mqtt/remote.h"
#include "util/json_members.h"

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

bool remote_adopt_event(const struct remote *remote, json_t *event)
{
    enum bus_type type = bus_type_named(text_member(event, "type"));
    const char *bed = text_member(event, "bed");
    if (type == BUS_TYPE_COUNT || type == BUS_TICK || (bed ? strlen(bed) >= CONFIG_NAME_CAPACITY : type != BUS_ALERT))
        return false;
    json_object_set_new(event, "bed", bed ? json_sprintf("%s/%s", remote->name, bed) : json_null());
    adopt_member(remote, event, "encounter");
    if (type == BUS_BED || type == BUS_ENCOUNTER) {
        adopt_member(remote, json_object_get(event, "follows"), "encounter");
        adopt_member(remote, json_object_get(event, "expects"), "encounter");
    }
    if (type == BUS_BED || type == BUS_ALERT)
        json_object_set_new(event, "node", json_string(remote->name));
    if (type == BUS_ALERT && !bed && text_member(event, "reason"))
        json_object_set_new(event, "reason", json_sprintf("Node %s: %s", remote->name, text_member(event, "reason")));
    if (type != BUS_ALERT && type != BUS_NOTE)
        return true;
    adopt_member(remote, event, "id");
    adopt_member(remote, event, "replaced_by");
    return integer_member(event, "id") != 0;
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
