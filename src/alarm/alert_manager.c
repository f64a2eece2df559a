#include "alarm/alert_manager.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A condition that flickers is still there: its delay only pauses through a lapse shorter than this. */
static const double LAPSE_S = 3;
/* Likewise while it cannot be evaluated, since a sick patient's signal comes and goes. */
static const double UNKNOWN_LAPSE_S = 15;

void alerts_init(struct alert_manager *alerts, const struct alarm_limits *limits, const struct alert_sink *sink,
                 double now_s)
{
    *alerts = (struct alert_manager){.sink = *sink, .limits = limits, .now_s = now_s};
}

bool alerts_any_lethal(const struct alert_manager *alerts, enum source source)
{
    for (enum condition condition = 0; CONDITIONS[condition].lethal; condition++)
        if (alerts_is_active(alerts, condition) && alerts->slots[condition].alert.source == source)
            return true;
    return false;
}

static void update_state(struct alert_manager *alerts, const struct alert *alert)
{
    alerts->state[alert->condition].active = alert_is_active(alert);
    alerts->state[alert->condition].open = alert->open;
}

static void emit(struct alert_manager *alerts, const struct alert *alert)
{
    update_state(alerts, alert);
    alerts->sink.alert(alerts->sink.context, alert);
}

static void emit_update(struct alert_manager *alerts, struct alert *alert)
{
    alert->change = ALERT_UPDATED;
    emit(alerts, alert);
}

/* An alert of lower priority hides nothing, since that would soften the sound. */
static bool is_implied(const struct alert_manager *alerts, const struct alert *alert)
{
    for (enum condition graver = 0; graver < alert->condition; graver++)
        if (alerts_is_active(alerts, graver) && condition_hides(graver, alert->condition) &&
            alerts->slots[graver].alert.priority >= alert->priority)
            return true;
    return false;
}

static void update_hiding(struct alert_manager *alerts)
{
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        struct alert_slot *slot = &alerts->slots[condition];
        if (!alerts_open(alerts, condition) || slot->alert.hidden == is_implied(alerts, &slot->alert))
            continue;
        slot->alert.hidden = !slot->alert.hidden;
        slot->waiting_since_s = alerts->now_s;
        emit_update(alerts, &slot->alert);
    }
}

static void debounce_active(struct alert_manager *alerts, enum condition condition, enum presence presence)
{
    struct alert_slot *slot = &alerts->slots[condition];
    double hold_s = CONDITIONS[condition].clear_after_s;
    if (hold_s == HOLD_AS_PATTERN)
        hold_s = alerts->limits->value[LIMIT_PATTERN_HOLD_S];
    slot->fading = presence == ABSENT;
    if (presence == PRESENT)
        slot->absent_since_s = alerts->now_s;
    else if (presence == UNKNOWN)
        slot->absent_since_s += alerts->now_s - slot->evaluated_s;
    else if (alerts->now_s - slot->absent_since_s >= hold_s)
        alerts_clear(alerts, condition);
}

static bool debounce_pending(struct alert_manager *alerts, enum condition condition, enum presence presence,
                             double delay_s)
{
    struct alert_slot *slot = &alerts->slots[condition];
    if (presence != PRESENT) {
        if (alerts->now_s - slot->absent_since_s >= (presence == ABSENT ? LAPSE_S : UNKNOWN_LAPSE_S))
            alerts->state[condition].pending = false;
        return false;
    }
    if (alerts_is_pending(alerts, condition)) {
        slot->present_for_s += alerts->now_s - slot->evaluated_s;
    } else {
        alerts->state[condition].pending = true;
        slot->pending_since_s = alerts->now_s;
        slot->present_for_s = 0;
    }
    slot->absent_since_s = alerts->now_s;
    return slot->present_for_s >= delay_s;
}

bool alerts_update_timers(struct alert_manager *alerts, enum condition condition, enum presence presence,
                          double delay_s)
{
    bool due = false;
    if (alerts_is_active(alerts, condition))
        debounce_active(alerts, condition, presence);
    else
        due = debounce_pending(alerts, condition, presence, delay_s);
    alerts->slots[condition].evaluated_s = alerts->now_s;
    return due;
}

static void set_words(struct alert *alert, struct alert_cause cause, const char *reason)
{
    alert->has_source = true;
    alert->source = cause.source;
    text_copy(alert->title, sizeof alert->title,
              cause.title ? cause.title : CONDITIONS[cause.condition].titles[cause.source]);
    text_copy(alert->reason, sizeof alert->reason, reason);
}

static void raise_alert(struct alert_manager *alerts, struct alert_cause cause, double severity, const char *reason)
{
    if (alerts->patient_absent && CONDITIONS[cause.condition].class != CLASS_TECHNICAL) {
        alerts->patient_alert_due |= CONDITIONS[cause.condition].class == CLASS_PHYSIOLOGICAL;
        return;
    }
    struct alert_slot *slot = &alerts->slots[cause.condition];
    struct alert *alert = &slot->alert, earlier = slot->alert;
    bool latched = alerts_open(alerts, cause.condition);
    *alert = alert_raise(cause.condition, alerts->sink.next_id(alerts->sink.context), alerts->encounter, alerts->now_s);
    alert->onset_s = fmin(cause.onset_s, alerts_present_since_s(alerts, cause.condition));
    if (cause.at_least > alert->priority)
        alert->priority = cause.at_least;
    if (cause.uncertain)
        alert->priority = PRIORITY_MEDIUM;
    set_words(alert, cause, reason);
    if (latched) { /* The new episode carries on the wait for an answer. */
        alert->priority = earlier.priority;
        alert->escalation = earlier.escalation;
    } else {
        slot->waiting_since_s = alerts->now_s;
    }
    alert->hidden = is_implied(alerts, alert);
    slot->absent_since_s = slot->evaluated_s = alerts->now_s;
    slot->severity = slot->reported_severity = severity;
    slot->fading = alerts->state[cause.condition].pending = false;
    emit(alerts, alert);
    if (latched) {
        earlier.change = ALERT_UPDATED;
        earlier.replaced_by = alert->id;
        earlier.open = false;
        alerts->sink.alert(alerts->sink.context, &earlier);
    }
    update_hiding(alerts);
}

void alerts_raise(struct alert_manager *alerts, struct alert_cause cause, const char *format, ...)
{
    char reason[2 * ALERT_REASON_CAPACITY]; /* so that it is cut between characters, not here */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    raise_alert(alerts, cause, NAN, reason);
}

static void ask_for_new_answer(struct alert_manager *alerts, struct alert_slot *slot, enum reminder reminder)
{
    struct alert *alert = &slot->alert;
    alert->change = ALERT_ESCALATED;
    alert->reminder = reminder;
    if (alert_is_answered(alert))
        alert->escalation = 0;
    alert->acknowledged_s = NAN;
    alert->hidden = is_implied(alerts, alert);
    slot->waiting_since_s = alerts->now_s;
    emit(alerts, alert);
    update_hiding(alerts);
}

static bool is_worse_than_answered(struct alert_slot *slot)
{
    float worse_by = CONDITIONS[slot->alert.condition].worse_by;
    if (!alert_is_answered(&slot->alert) || worse_by == 0)
        return false;
    if (isnan(slot->answered_severity)) /* it was answered before a restart */
        slot->answered_severity = slot->severity;
    return slot->severity >= slot->answered_severity + worse_by;
}

void alerts_raise_or_update(struct alert_manager *alerts, struct alert_cause cause, double severity, double step,
                            const char *format, ...)
{
    struct alert_slot *slot = &alerts->slots[cause.condition];
    bool active = alerts_is_active(alerts, cause.condition);
    slot->severity = severity;
    bool worse = active && is_worse_than_answered(slot);
    if (active && !worse && severity < slot->reported_severity + step)
        return;
    char reason[ALERT_REASON_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    if (!active) {
        raise_alert(alerts, cause, severity, reason);
        return;
    }
    slot->reported_severity = severity;
    set_words(&slot->alert, cause, reason);
    if (worse)
        ask_for_new_answer(alerts, slot, REMINDER_WORSE);
    else
        emit_update(alerts, &slot->alert);
}

void alerts_clear(struct alert_manager *alerts, enum condition condition)
{
    if (!alerts_is_active(alerts, condition))
        return;
    /* The alerts that it hid end with it if they are over too, so that one event does not sound twice. */
    for (enum condition lesser = condition; lesser < CONDITION_COUNT; lesser++) {
        struct alert_slot *slot = &alerts->slots[lesser];
        if (alerts_is_active(alerts, lesser) && slot->fading && slot->alert.hidden &&
            condition_hides(condition, lesser)) {
            alert_clear(&slot->alert, alerts->now_s);
            emit(alerts, &slot->alert);
        }
    }
    alert_clear(&alerts->slots[condition].alert, alerts->now_s);
    emit(alerts, &alerts->slots[condition].alert);
    update_hiding(alerts);
}

void alerts_reword(struct alert_manager *alerts, enum condition condition, const char *reason)
{
    struct alert *alert = &alerts->slots[condition].alert;
    char words[ALERT_REASON_CAPACITY];
    text_copy(words, sizeof words, reason);
    if (!alerts_is_active(alerts, condition) || strcmp(alert->reason, words) == 0)
        return;
    text_copy(alert->reason, sizeof alert->reason, reason);
    emit_update(alerts, alert);
}

void alerts_raise_priority(struct alert_manager *alerts, struct alert_cause cause, const char *reason)
{
    struct alert_slot *slot = &alerts->slots[cause.condition];
    if (!alerts_is_active(alerts, cause.condition) || slot->alert.priority >= cause.at_least)
        return;
    set_words(&slot->alert, cause, reason);
    slot->alert.priority = cause.at_least;
    ask_for_new_answer(alerts, slot, alert_is_answered(&slot->alert) ? REMINDER_WORSE : REMINDER_NONE);
}

static bool reminder_is_due(const struct alert_manager *alerts, const struct alert_slot *slot)
{
    const struct alert *alert = &slot->alert;
    bool high = alert->priority == PRIORITY_HIGH;
    bool reminds = high || (alert->priority == PRIORITY_MEDIUM && CONDITIONS[alert->condition].reminds);
    return reminds && !alert->hidden && !slot->fading &&
           alerts->now_s - alert->acknowledged_s >=
               alerts->limits->value[high ? LIMIT_REMIND_HIGH_AFTER_S : LIMIT_REMIND_MEDIUM_AFTER_S];
}

void alerts_escalate_and_remind(struct alert_manager *alerts, bool unwatched)
{
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        struct alert_slot *slot = &alerts->slots[condition];
        if (!alerts_open(alerts, condition))
            continue;
        if (reminder_is_due(alerts, slot))
            ask_for_new_answer(alerts, slot, REMINDER_LASTING);
        else if (alerts->now_s - slot->waiting_since_s >= alerts->limits->value[LIMIT_ESCALATE_AFTER_S] &&
                 alert_escalate(&slot->alert, unwatched))
            ask_for_new_answer(alerts, slot, slot->alert.reminder);
    }
}

bool alerts_acknowledge(struct alert_manager *alerts, int64_t id, const char *user)
{
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        struct alert_slot *slot = &alerts->slots[condition];
        if (!alerts_open(alerts, condition) || slot->alert.id != id)
            continue;
        if (alert_acknowledge(&slot->alert, user, alerts->now_s)) {
            slot->answered_severity = slot->severity;
            emit(alerts, &slot->alert);
        }
        return true;
    }
    return false;
}

void alerts_interrupt(struct alert_manager *alerts, enum condition condition, const struct closure *closure)
{
    alerts->state[condition].pending = false;
    if (!alerts_is_active(alerts, condition))
        return;
    alert_interrupt(&alerts->slots[condition].alert, closure);
    emit(alerts, &alerts->slots[condition].alert);
    update_hiding(alerts);
}

struct alert alerts_take(struct alert_manager *alerts, enum condition condition)
{
    struct alert_slot *slot = &alerts->slots[condition];
    if (alerts_is_active(alerts, condition) && !slot->fading) {
        alerts->state[condition].pending = true;
        slot->pending_since_s = slot->absent_since_s = alerts->now_s;
        slot->present_for_s = INFINITY;
    }
    alerts->state[condition].active = alerts->state[condition].open = false;
    update_hiding(alerts);
    return slot->alert;
}

void alerts_restore(struct alert_manager *alerts, const struct alert *alert)
{
    double now_s = alerts->now_s;
    alerts->slots[alert->condition] = (struct alert_slot){.alert = *alert,
                                                          .evaluated_s = now_s,
                                                          .absent_since_s = now_s,
                                                          .waiting_since_s = now_s,
                                                          .severity = NAN,
                                                          .reported_severity = NAN,
                                                          .answered_severity = NAN};
    alerts->state[alert->condition].pending = false;
    update_state(alerts, alert);
}

void alerts_reset_delays(struct alert_manager *alerts)
{
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        alerts->state[condition].pending = false;
}
