#include "webhook/delivery.h"

#include "event/json.h"
#include "util/json_values.h"

/* The wait doubles from a second up to this. A server may ask for longer, up to the second figure. */
static const double LONGEST_BACK_OFF_S = 15, LONGEST_RETRY_AFTER_S = 60;
/* After this long, the news that an alert has ended helps nobody. */
static const double FOLLOW_UP_EXPIRES_S = 3600;

bool delivery_is_calling(const struct delivery *delivery)
{
    return delivery->passes_filter && alert_needs_answer(&delivery->alert);
}

void delivery_take_alert(struct delivery *delivery, const struct alert *alert, bool calling_before, double now_s)
{
    bool rose = alert->priority > delivery->alert.priority;
    delivery->alert = *alert;
    delivery->changed_s = now_s;
    if (!alert->open)
        delivery->patient = (struct patient){0};
    if (!delivery_is_calling(delivery))
        return;
    if (!calling_before)
        delivery->waiting_since_s = now_s;
    if (!calling_before || rose) {
        delivery->calls++;
        delivery->retry_at_s = now_s;
    }
}

static enum message_state next_follow_up(const struct delivery *delivery)
{
    const struct alert *alert = &delivery->alert;
    if (delivery->told == MESSAGE_NONE)
        return MESSAGE_NONE;
    if (alert_is_answered(alert) && delivery->told < MESSAGE_ACKNOWLEDGED)
        return MESSAGE_ACKNOWLEDGED;
    if (!alert->open)
        return delivery->told < MESSAGE_ENDED ? MESSAGE_ENDED : MESSAGE_NONE;
    return !isnan(alert->cleared_s) && delivery->told < MESSAGE_CLEARED ? MESSAGE_CLEARED : MESSAGE_NONE;
}

enum message_state delivery_next_message(const struct delivery *delivery, const struct webhook_config *webhook,
                                         double now_s)
{
    if (delivery_is_calling(delivery) && delivery->calls_told < delivery->calls)
        return now_s - delivery->waiting_since_s >= webhook->after_s ? MESSAGE_RAISED : MESSAGE_NONE;
    return webhook->follow_ups ? next_follow_up(delivery) : MESSAGE_NONE;
}

void delivery_note_result(struct delivery *delivery, enum message_state sent, int call,
                          const struct http_result *result, double now_s)
{
    if (result->outcome == HTTP_ACCEPTED) {
        delivery->told = sent;
        if (sent == MESSAGE_RAISED)
            delivery->calls_told = call;
        delivery->failures = 0;
        return;
    }
    /* It is sent again, but whoever may have got it must also hear of its answer. */
    if (result->outcome == HTTP_UNANSWERED && sent == MESSAGE_RAISED)
        delivery->told = sent;
    double back_off_s = fmin(exp2(delivery->failures++), LONGEST_BACK_OFF_S);
    delivery->retry_at_s = now_s + fmax(back_off_s, fmin(result->retry_after_s, LONGEST_RETRY_AFTER_S));
}

bool delivery_is_done(const struct delivery *delivery, const struct webhook_config *webhook, double now_s)
{
    return !delivery->alert.open && (delivery_next_message(delivery, webhook, now_s) == MESSAGE_NONE ||
                                     now_s - delivery->changed_s >= FOLLOW_UP_EXPIRES_S);
}

char *delivery_json(const struct delivery *delivery, double unix_offset_s)
{
    char event[EVENT_JSON_CAPACITY], text[2 * EVENT_JSON_CAPACITY];
    event_write(&(struct event){EVENT_ALERT, delivery->changed_s + unix_offset_s,
                                .bed = delivery->bed[0] ? delivery->bed : NULL, .encounter = delivery->alert.encounter,
                                .alert = &delivery->alert},
                EVENT_OF_STATION, event);
    struct json_writer w = jw_start(text, sizeof text);
    jw_object(&w, NULL);
    jw_json(&w, "alert", event);
    jw_string(&w, "unit", delivery->unit);
    patient_write("patient", &delivery->patient, &w);
    jw_bool(&w, "passes_filter", delivery->passes_filter);
    jw_integer(&w, "calls", delivery->calls);
    jw_integer(&w, "calls_told", delivery->calls_told);
    jw_string(&w, "told", message_state_name(delivery->told));
    jw_number(&w, "waiting_since", delivery->waiting_since_s + unix_offset_s, 3);
    jw_end_object(&w);
    return copy_text(text);
}

bool delivery_read(const json_t *object, double unix_offset_s, double now_s, struct delivery *delivery)
{
    struct parsed_event parsed;
    if (!event_read(json_object_get(object, "alert"), &parsed) || parsed.event.type != EVENT_ALERT)
        return false;
    *delivery =
        (struct delivery){.alert = *parsed.event.alert,
                          .passes_filter = true_member(object, "passes_filter"),
                          .calls = (int)integer_member(object, "calls"),
                          .calls_told = (int)integer_member(object, "calls_told"),
                          .waiting_since_s = fmin(now_s, number_member(object, "waiting_since") - unix_offset_s),
                          .changed_s = fmin(now_s, parsed.event.t_s - unix_offset_s)};
    text_copy(delivery->bed, sizeof delivery->bed, parsed.event.bed ? parsed.event.bed : "");
    COPY_MEMBER(delivery->unit, object, "unit");
    patient_read(json_object_get(object, "patient"), &delivery->patient);
    for (enum message_state state = MESSAGE_RAISED; state < MESSAGE_STATE_COUNT; state++)
        if (member_is(object, "told", message_state_name(state)))
            delivery->told = state;
    return true;
}
