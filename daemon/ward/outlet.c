#include "ward/outlet.h"

#include "base/array.h"
#include "util/json_members.h"
#include "util/log.h"

_Static_assert((int)EVENT_BEAT == (int)BUS_BEAT && (int)EVENT_ALERT == (int)BUS_ALERT, "the two lists must agree");

static void send_out(struct outlet *outlet, const struct bus_event *event)
{
    bus_publish(outlet->bus, event);
    store_event(outlet->store, event->type, event->encounter, event->json, event->length);
}

void outlet_event(struct outlet *outlet, struct bus_bed *bed, int64_t encounter, const struct event *event)
{
    char text[EVENT_JSON_CAPACITY + 8 * CONFIG_NAME_CAPACITY];
    struct json_writer w = jw_start(text, sizeof text);
    jw_object(&w, NULL);
    event_write(event, outlet->timebase.offset_s, &w);
    jw_string(&w, "bed", bed->name);
    if (encounter)
        jw_integer(&w, "encounter", encounter);
    else
        jw_null(&w, "encounter");
    jw_end_object(&w);
    enum bus_type type = (enum bus_type)event_type_of(event);
    if (w.overflowed)
        log_error("a '%s' event was too long and is lost", bus_type_name(type));
    else
        send_out(outlet, &(struct bus_event){type, bed, encounter, text, w.length});
}

void outlet_object(struct outlet *outlet, const json_t *event)
{
    char *json = json_text(event);
    struct bus_event sent = bus_event_of(outlet->bus, event, json);
    send_out(outlet, &sent);
    free(json);
}

static void gather_alert(void *context, const struct bus_event *event)
{
    if (event->type == BUS_ALERT)
        json_array_append_new(context, json_loadb(event->json, event->length, 0, NULL));
}

json_t *outlet_open_alerts(const struct bus_bed *bed)
{
    json_t *alerts = must_have(json_array());
    bus_snapshot(bed, gather_alert, alerts);
    return alerts;
}

void outlet_restate_alert(struct outlet *outlet, json_t *alert, const struct bus_bed *bed, double shift_s)
{
    static const char *const TIMES[] = {"t", "onset", "raised", "cleared"};
    for (size_t k = 0; k < COUNT_OF(TIMES); k++)
        shift_time_member(alert, TIMES[k], shift_s);
    shift_time_member(json_object_get(alert, "acknowledged"), "t", shift_s);
    json_object_set_new(alert, "state", json_string("updated"));
    json_object_set_new(alert, "bed", json_string(bed->name));
    outlet_object(outlet, alert);
}

void outlet_restate_alerts(struct outlet *outlet, const struct bus_bed *from, const struct bus_bed *to, double shift_s)
{
    json_t *alerts = outlet_open_alerts(from);
    for (size_t i = 0; i < json_array_size(alerts); i++)
        outlet_restate_alert(outlet, json_array_get(alerts, i), to, shift_s);
    json_decref(alerts);
}
