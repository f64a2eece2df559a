#include "alarm/alert.h"

#include "base/text.h"

/* A pager chain has few links; repeating beyond them is only noise. */
enum { MOST_ESCALATIONS = 3 };

struct alert alert_raise(enum condition condition, int64_t id, int64_t encounter, double now_s)
{
    struct alert alert = {.id = id,
                          .encounter = encounter,
                          .episode = id,
                          .count = 1,
                          .change = ALERT_RAISED,
                          .condition = condition,
                          .class = CONDITIONS[condition].class,
                          .priority = CONDITIONS[condition].priority,
                          .open = true,
                          .answered_after_s = NAN,
                          .onset_s = now_s,
                          .raised_s = now_s,
                          .cleared_s = NAN,
                          .acknowledged_s = NAN};
    text_copy(alert.kind, sizeof alert.kind, CONDITIONS[condition].kind);
    return alert;
}

void alert_clear(struct alert *alert, double now_s)
{
    alert->change = ALERT_CLEARED;
    alert->cleared_s = now_s;
    alert->lapsed = false;
    alert->open = alert->priority == PRIORITY_HIGH && !alert_is_answered(alert) && !alert->hidden;
}

bool alert_acknowledge(struct alert *alert, const char *user, double now_s)
{
    if (alert_is_answered(alert))
        return false;
    alert->change = ALERT_ACKNOWLEDGED;
    alert->acknowledged_s = now_s;
    if (isnan(alert->answered_after_s) && !isnan(alert->sounded_after_s))
        alert->answered_after_s = fmax(0, now_s - alert->raised_s - alert->sounded_after_s);
    text_copy(alert->acknowledged_by, sizeof alert->acknowledged_by, user);
    alert->open = isnan(alert->cleared_s);
    return true;
}

static void record_closure(struct alert *alert, const struct closure *closure)
{
    alert->closed_by.cause = closure->cause;
    alert->closed_by.t_s = closure->t_s;
    text_copy(alert->closed_by.user, sizeof alert->closed_by.user, closure->user ? closure->user : "");
}

void alert_close(struct alert *alert, const struct closure *closure)
{
    alert->change = ALERT_UPDATED;
    if (alert_is_active(alert))
        alert_clear(alert, closure->t_s);
    alert->open = false;
    record_closure(alert, closure);
}

void alert_interrupt(struct alert *alert, const struct closure *closure)
{
    alert->change = ALERT_UPDATED;
    if (alert->class == CLASS_TECHNICAL) {
        alert_close(alert, closure);
    } else if (alert_is_active(alert)) {
        alert_clear(alert, closure->t_s);
        record_closure(alert, closure);
    }
}

/* A physiological alert's priority says how ill the patient is, which waiting does not change. */
static enum priority escalated_priority(const struct alert *alert, bool unwatched)
{
    if (alert->class != CLASS_TECHNICAL)
        return alert->priority;
    bool blind = unwatched && CONDITIONS[alert->condition].stops_monitoring;
    return alert->priority < (blind ? PRIORITY_HIGH : PRIORITY_MEDIUM) ? alert->priority + 1 : alert->priority;
}

bool alert_escalate(struct alert *alert, bool unwatched)
{
    enum priority priority = escalated_priority(alert, unwatched);
    if (!alert->open || alert->hidden || alert_is_answered(alert) || priority == PRIORITY_LOW ||
        (priority == alert->priority && (alert->escalation >= MOST_ESCALATIONS || alert->notice != NOTICE_SOUND)))
        return false;
    alert->change = ALERT_ESCALATED;
    alert->priority = priority;
    alert->escalation++;
    return true;
}

void alert_shift_times(struct alert *alert, double shift_s)
{
    alert->onset_s += shift_s;
    alert->raised_s += shift_s;
    alert->cleared_s += shift_s;
    alert->acknowledged_s += shift_s;
    alert->closed_by.t_s += shift_s;
}
