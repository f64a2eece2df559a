#include "event/codecs.h"

static const char *const CHANGES[] = {"raised", "cleared", "acknowledged", "escalated", "updated"};
static const char *const CLASSES[] = {"physiological", "technical", "advisory"};
static const char *const REMINDERS[] = {NULL, "lasting", "worse"};
static const char *const SILENCES[] = {NULL, "known", "cuff", "other-signal"};
static const char *const CLOSE_CAUSES[] = {NULL,          "discharge",      "standby",     "admit",   "move",
                                           "new-patient", "source-removed", "bed-removed", "restart", "crash"};

static void write_answer(const struct alert *alert, struct json_writer *w)
{
    if (!alert_is_answered(alert)) {
        jw_null(w, "acknowledged");
        return;
    }
    jw_object(w, "acknowledged");
    jw_string(w, "by", alert->acknowledged_by);
    jw_number(w, "t", alert->acknowledged_s, 3);
    jw_end_object(w);
}

static void write_closure(const struct alert *alert, struct json_writer *w)
{
    if (!alert->closed_by.cause) {
        jw_null(w, "closed_by");
        return;
    }
    jw_object(w, "closed_by");
    jw_string(w, "cause", CLOSE_CAUSES[alert->closed_by.cause]);
    write_text(w, "user", alert->closed_by.user);
    jw_number(w, "t", alert->closed_by.t_s, 3);
    jw_end_object(w);
}

void write_alert(const struct event *event, struct json_writer *w)
{
    const struct alert *alert = event->alert;
    jw_integer(w, "id", alert->id);
    jw_string(w, "kind", alert->kind);
    jw_string(w, "state", CHANGES[alert->change]);
    jw_string(w, "priority", priority_name(alert->priority));
    jw_string(w, "class", CLASSES[alert->class]);
    jw_string(w, "source", alert->has_source ? source_name(alert->source) : NULL);
    jw_string(w, "title", alert->title);
    jw_string(w, "reason", alert->reason);
    jw_number(w, "onset", alert->onset_s, 3);
    jw_number(w, "raised", alert->raised_s, 3);
    jw_number(w, "cleared", alert->cleared_s, 3);
    write_answer(alert, w);
    write_closure(alert, w);
    jw_integer(w, "escalation", alert->escalation);
    jw_string(w, "reminder", REMINDERS[alert->reminder]);
    jw_string(w, "notice", notice_name(alert->notice));
    jw_string(w, "silence", SILENCES[alert->silence]);
    jw_integer(w, "episode", alert->episode);
    jw_integer(w, "count", alert->count);
    jw_number(w, "sounded_after_s", alert->sounded_after_s, 3);
    jw_number(w, "answered_after_s", alert->answered_after_s, 3);
    jw_bool(w, "lapsed", alert->lapsed);
    jw_bool(w, "hidden", alert->hidden);
    jw_bool(w, "previous_patient", alert->previous_patient);
    jw_bool(w, "open", alert->open);
    if (alert->replaced_by)
        jw_integer(w, "replaced_by", alert->replaced_by);
    if (event->node)
        jw_string(w, "node", event->node);
}

/* In release 1 every alert sounded unless it was hidden, and none was a repeat. */
static void read_notice(const json_t *object, struct alert *alert)
{
    bool has_notice = notice_parse(text_member(object, "notice"), &alert->notice);
    alert->silence = NAMED_MEMBER(object, "silence", SILENCES, SILENCE_NONE);
    alert->episode = has_notice ? integer_member(object, "episode") : alert->id;
    alert->count = has_notice ? (int)integer_member(object, "count") : 1;
    alert->sounded_after_s = has_notice ? number_member(object, "sounded_after_s") : alert->hidden ? NAN : 0;
    alert->answered_after_s = has_notice ? number_member(object, "answered_after_s")
                                         : alert->acknowledged_s - alert->raised_s - alert->sounded_after_s;
}

bool read_alert(const json_t *object, struct parsed_event *parsed)
{
    const json_t *answer = json_object_get(object, "acknowledged"), *closure = json_object_get(object, "closed_by");
    struct alert *alert = &parsed->payload.alert;
    *alert = (struct alert){
        .id = integer_member(object, "id"),
        .encounter = parsed->event.encounter,
        .replaced_by = integer_member(object, "replaced_by"),
        .change = NAMED_MEMBER(object, "state", CHANGES, ALERT_UPDATED),
        .class = NAMED_MEMBER(object, "class", CLASSES, CLASS_PHYSIOLOGICAL),
        .priority = PRIORITY_HIGH, /* also for one that is not known */
        .source = parsed->event.source,
        .has_source = text_member(object, "source"),
        .open = true_member(object, "open"),
        .lapsed = true_member(object, "lapsed"),
        .hidden = true_member(object, "hidden"),
        .previous_patient = true_member(object, "previous_patient"),
        .escalation = (int)integer_member(object, "escalation"),
        .reminder = NAMED_MEMBER(object, "reminder", REMINDERS, REMINDER_NONE),
        .onset_s = number_member(object, "onset"),
        .raised_s = number_member(object, "raised"),
        .cleared_s = number_member(object, "cleared"),
        .acknowledged_s = number_member(answer, "t"),
        .closed_by = {.cause = NAMED_MEMBER(closure, "cause", CLOSE_CAUSES, CLOSED_NOT),
                      .t_s = number_member(closure, "t")},
    };
    read_notice(object, alert);
    COPY_MEMBER(alert->acknowledged_by, answer, "by");
    COPY_MEMBER(alert->closed_by.user, closure, "user");
    priority_parse(text_member(object, "priority"), &alert->priority);
    COPY_MEMBER(alert->kind, object, "kind");
    COPY_MEMBER(alert->title, object, "title");
    COPY_MEMBER(alert->reason, object, "reason");
    alert->condition = condition_find(alert->kind, alert->has_source ? (int)alert->source : -1);
    return alert->id > 0 && alert->kind[0] && !isnan(alert->raised_s);
}
