/* A red alert is shown before it is stored, so a node that crashes may forget one. Staff must still answer it. */
#include "mqtt/remote.h"
#include "util/clock.h"
#include "util/json_values.h"

/* Published as this station's own, so that it is stored. If the node knows the alert after all, its log replaces it. */
static void publish(const struct remote *remote, const char *bed, const struct alert *alert)
{
    bus_publish(remote->services->bus, &(struct event){EVENT_ALERT, clock_unix_s(), .bed = bed, .node = remote->name,
                                                       .encounter = alert->encounter, .alert = alert});
}

bool remote_keep_forgotten(struct remote *remote, const struct event *shown, bool node_restarted)
{
    struct alert alert = *shown->alert;
    if (alert.closed_by.cause == CLOSED_BY_CRASH)
        return true;
    if (!node_restarted || alert.priority != PRIORITY_HIGH || alert.class == CLASS_TECHNICAL || alert.hidden ||
        alert_is_answered(&alert))
        return false;
    struct closure closure = {CLOSED_BY_CRASH, NULL, clock_unix_s()};
    alert_close(&alert, &closure);
    alert.open = true;
    const struct bus_bed *bed = bus_find(remote->services->bus, shown->bed);
    publish(remote, bed->name, &alert);
    remote_mark_forgotten(remote, bed);
    return true;
}

static void find_unmarked(void *context, const struct bus_message *message)
{
    const struct alert *alert = message->event->alert;
    if (message->event->type == EVENT_ALERT && alert->closed_by.cause == CLOSED_BY_CRASH && !alert->previous_patient &&
        alert->encounter != bus_status(message->bed)->encounter.id)
        *(struct alert *)context = *alert;
}

void remote_mark_forgotten(const struct remote *remote, const struct bus_bed *bed)
{
    while (bus_status(bed)) {
        struct alert alert = {0};
        bus_snapshot(bed, find_unmarked, &alert);
        if (!alert.id)
            return;
        alert.change = ALERT_UPDATED;
        alert.previous_patient = true;
        publish(remote, bed->name, &alert);
    }
}

struct answer_to_store {
    struct action_reply reply;
    int64_t encounter;
};

static void on_stored(void *context, bool stored)
{
    struct answer_to_store *answer = context;
    if (stored)
        action_confirm(&answer->reply, answer->encounter, false);
    else
        action_refuse(&answer->reply, STATUS_UNAVAILABLE, "this has taken effect, but is not stored yet");
    free(answer);
}

bool remote_acknowledge_forgotten(struct remote *remote, const json_t *action, struct action_reply reply)
{
    int64_t id = member_is(action, "action", "acknowledge") ? integer_member(action, "alert") : 0;
    const struct event *open = remote_owns_id(remote, id) ? bus_open_alert(remote->services->bus, id) : NULL;
    if (!open || open->alert->closed_by.cause != CLOSED_BY_CRASH)
        return false;
    struct alert alert = *open->alert;
    const char *bed = open->bed;
    alert_acknowledge(&alert, text_member(action, "by"), clock_unix_s());
    publish(remote, bed, &alert);
    remote_audit(remote, alert.acknowledged_by, "acknowledge", bed, alert.encounter);
    struct answer_to_store *answer = NEW(struct answer_to_store);
    *answer = (struct answer_to_store){reply, alert.encounter};
    store_confirm(remote->services->store, on_stored, answer);
    return true;
}
