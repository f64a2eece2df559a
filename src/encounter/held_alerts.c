/* Alerts that outlast their encounter. They can still escalate and be answered, but never pass to the next patient. */
#include "encounter/bed_private.h"

#include <stdlib.h>

static void append(struct bed *bed, struct held_alert *held)
{
    struct held_alert **last = &bed->held;
    while (*last)
        last = &(*last)->next;
    held->next = NULL;
    *last = held;
}

/* Emits the alert, and drops it if it has closed. Returns the link to the next one. */
static struct held_alert **emit_change(struct bed *bed, struct held_alert **link, double t_s)
{
    struct held_alert *held = *link;
    bed_emit_alert(bed, &held->alert, t_s);
    if (held->alert.open)
        return &held->next;
    *link = held->next;
    free(held);
    return link;
}

void held_add(struct bed *bed, struct alert alert, int64_t treatment, bool previous, const struct closure *closure)
{
    alert_interrupt(&alert, closure);
    struct held_alert *held = alert.open ? malloc(sizeof *held) : NULL;
    if (alert.open && !held)
        alert_close(&alert, closure);
    if (held) {
        alert.hidden = false;
        alert.previous_patient = previous;
        *held = (struct held_alert){.alert = alert, .treatment = treatment, .waiting_since_s = closure->t_s};
        append(bed, held);
    }
    bed_emit_alert(bed, &alert, closure->t_s);
}

void held_take_from_monitor(struct bed *bed, int64_t encounter, int64_t treatment, bool previous,
                            const struct closure *closure)
{
    struct alert_manager *alerts = monitor_alerts(bed->occupant.monitor);
    for (int condition = CONDITION_COUNT - 1; condition >= 0; condition--) {
        const struct alert *alert = alerts_open(alerts, condition);
        if (alert && (!encounter || alert->encounter == encounter))
            held_add(bed, alerts_take(alerts, condition), treatment, previous, closure);
    }
}

void held_take_others_from_monitor(struct bed *bed, int64_t their_treatment)
{
    struct alert_manager *alerts = monitor_alerts(bed->occupant.monitor);
    struct closure closure = {CLOSED_BY_NEW_PATIENT, NULL, bed_now_s(bed)};
    for (int condition = CONDITION_COUNT - 1; condition >= 0; condition--) {
        const struct alert *alert = alerts_open(alerts, condition);
        if (alert && alert->encounter != bed->occupant.encounter.id)
            held_add(bed, alerts_take(alerts, condition), their_treatment, true, &closure);
    }
}

void bed_close_alerts(struct bed *bed, int64_t treatment, const struct closure *closure)
{
    struct alert_manager *alerts = monitor_alerts(bed->occupant.monitor);
    for (int condition = CONDITION_COUNT - 1; condition >= 0; condition--) {
        if (!alerts_open(alerts, condition))
            continue;
        struct alert alert = alerts_take(alerts, condition);
        alert_close(&alert, closure);
        bed_emit_alert(bed, &alert, closure->t_s);
    }
    for (struct held_alert **link = &bed->held; *link;) {
        if (treatment && (*link)->treatment != treatment) {
            link = &(*link)->next;
            continue;
        }
        alert_close(&(*link)->alert, closure);
        link = emit_change(bed, link, closure->t_s);
    }
}

void held_move(struct bed *from, struct bed *to, int64_t treatment)
{
    for (struct held_alert **link = &from->held, *held; (held = *link);) {
        if (held->treatment != treatment) {
            link = &held->next;
            continue;
        }
        *link = held->next;
        append(to, held);
    }
}

void held_follow_change(struct bed *bed, const struct encounter_change *change)
{
    for (struct held_alert *held = bed->held; held; held = held->next)
        if (held->alert.encounter == change->after.id ||
            (change->joined && held->treatment == change->treatment_before))
            held->treatment = change->after.treatment;
}

void held_update_marks(struct bed *bed)
{
    for (struct held_alert *held = bed->held; held; held = held->next) {
        bool previous = held->treatment != bed->occupant.encounter.treatment;
        if (previous == held->alert.previous_patient)
            continue;
        held->alert.previous_patient = previous;
        held->alert.change = ALERT_UPDATED;
        bed_emit_alert(bed, &held->alert, bed_now_s(bed));
    }
}

void held_escalate(struct bed *bed, double now_s)
{
    for (struct held_alert *held = bed->held; held; held = held->next) {
        if (now_s - held->waiting_since_s < bed->profile.limits.value[LIMIT_ESCALATE_AFTER_S] ||
            !alert_escalate(&held->alert, false))
            continue;
        held->waiting_since_s = now_s;
        bed_emit_alert(bed, &held->alert, now_s);
        bed_resume_audio(bed);
    }
}

bool bed_acknowledge(struct bed *bed, int64_t alert_id, const char *user)
{
    for (struct held_alert **link = &bed->held; *link; link = &(*link)->next) {
        if ((*link)->alert.id == alert_id) {
            alert_acknowledge(&(*link)->alert, user, bed_now_s(bed));
            emit_change(bed, link, bed_now_s(bed));
            return true;
        }
    }
    return alerts_acknowledge(monitor_alerts(bed->occupant.monitor), alert_id, user);
}

static void restate(const struct bed *bed, struct alert alert)
{
    alert.change = ALERT_UPDATED;
    bed_emit_alert(bed, &alert, bed_now_s(bed));
}

void bed_restate_alerts(const struct bed *bed)
{
    const struct alert_manager *alerts = monitor_alerts(bed->occupant.monitor);
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        if (alerts_open(alerts, condition))
            restate(bed, *alerts_open(alerts, condition));
    for (const struct held_alert *held = bed->held; held; held = held->next)
        restate(bed, held->alert);
}
