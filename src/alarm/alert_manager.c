#include "alarm/alert_manager.h"

#include "base/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A pager chain has few links; repeating beyond them is only noise. */
enum { MOST_ESCALATIONS = 3 };
/* A condition that flickers is still there: its delay only pauses through a lapse shorter than this. */
static const double LAPSE_S = 3;
/* Likewise while it cannot be judged, since a sick patient's signal comes and goes. */
static const double UNKNOWN_LAPSE_S = 15;

void alerts_init(struct alert_manager *alerts, const struct alarm_limits *limits, const struct alert_sink *sink,
                 double now_s)
{
    *alerts = (struct alert_manager){.sink = *sink, .limits = limits, .now_s = now_s};
}

static void file(struct alert_manager *alerts, const struct alert *alert)
{
    condition_set bit = CONDITION_BIT(alert->condition);
    alerts->active = isnan(alert->cleared_s) ? alerts->active | bit : alerts->active & ~bit;
    alerts->open = alert_is_open(alert) ? alerts->open | bit : alerts->open & ~bit;
}

static void announce(struct alert_manager *alerts, const struct alert *alert, enum alert_change change)
{
    file(alerts, alert);
    alerts->sink.alert(alerts->sink.context, alert, change);
}

/* Never by an alert of lower priority, which would soften the sound. */
static bool is_implied(const struct alert_manager *alerts, const struct alert *alert)
{
    for (enum condition graver = 0; graver < alert->condition; graver++)
        if (alerts_is_active(alerts, graver) && (CONDITIONS[graver].hides & CONDITION_BIT(alert->condition)) &&
            alerts->slots[graver].alert.priority >= alert->priority)
            return true;
    return false;
}

static void update_hiding(struct alert_manager *alerts)
{
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        struct alert_slot *slot = &alerts->slots[condition];
        if (!(alerts->open & CONDITION_BIT(condition)) || slot->alert.hidden == is_implied(alerts, &slot->alert))
            continue;
        slot->alert.hidden = !slot->alert.hidden;
        slot->waiting_since_s = alerts->now_s;
        announce(alerts, &slot->alert, ALERT_UPDATED);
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
    condition_set bit = CONDITION_BIT(condition);
    if (presence != PRESENT) {
        if (alerts->now_s - slot->absent_since_s >= (presence == ABSENT ? LAPSE_S : UNKNOWN_LAPSE_S))
            alerts->pending &= ~bit;
        return false;
    }
    if (alerts->pending & bit) {
        slot->present_for_s += alerts->now_s - slot->evaluated_s;
    } else {
        alerts->pending |= bit;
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
    alert->source = cause.source;
    alert->title = cause.title ? cause.title : CONDITIONS[cause.condition].titles[cause.source];
    text_copy(alert->reason, sizeof alert->reason, reason);
}

static void raise_alert(struct alert_manager *alerts, struct alert_cause cause, const char *reason)
{
    struct alert_slot *slot = &alerts->slots[cause.condition];
    condition_set bit = CONDITION_BIT(cause.condition);
    enum priority usual = CONDITIONS[cause.condition].priority;
    struct alert earlier = slot->alert;
    bool latched = alerts->open & bit;
    slot->alert = (struct alert){
        .id = alerts->sink.next_id(alerts->sink.context),
        .condition = cause.condition,
        .priority = cause.at_least > usual ? cause.at_least : usual,
        .onset_s = fmin(cause.onset_s, alerts_present_since_s(alerts, cause.condition)),
        .raised_s = alerts->now_s,
        .cleared_s = NAN,
        .acknowledged_s = NAN,
    };
    set_words(&slot->alert, cause, reason);
    if (latched) { /* The new episode carries on the wait for an answer. */
        slot->alert.priority = earlier.priority;
        slot->alert.escalation = earlier.escalation;
        earlier.replaced_by = slot->alert.id;
    } else {
        slot->waiting_since_s = alerts->now_s;
    }
    slot->alert.hidden = is_implied(alerts, &slot->alert);
    slot->absent_since_s = slot->evaluated_s = alerts->now_s;
    slot->fading = false;
    alerts->pending &= ~bit;
    announce(alerts, &slot->alert, ALERT_RAISED);
    if (latched)
        alerts->sink.alert(alerts->sink.context, &earlier, ALERT_UPDATED);
    update_hiding(alerts);
}

void alerts_raise(struct alert_manager *alerts, struct alert_cause cause, const char *format, ...)
{
    char reason[2 * ALERT_REASON_CAPACITY]; /* so that it is cut between characters, not here */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    raise_alert(alerts, cause, reason);
}

void alerts_raise_or_update(struct alert_manager *alerts, struct alert_cause cause, double severity, double step,
                            const char *format, ...)
{
    struct alert_slot *slot = &alerts->slots[cause.condition];
    bool active = alerts_is_active(alerts, cause.condition);
    if (active && severity < slot->reported_severity + step)
        return;
    char reason[ALERT_REASON_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    slot->reported_severity = severity;
    if (!active) {
        raise_alert(alerts, cause, reason);
        return;
    }
    set_words(&slot->alert, cause, reason);
    announce(alerts, &slot->alert, ALERT_UPDATED);
}

static void end_alert(struct alert_manager *alerts, struct alert *alert)
{
    alert->cleared_s = alerts->now_s;
    alert->ended_hidden = alert->hidden;
    announce(alerts, alert, ALERT_CLEARED);
}

void alerts_clear(struct alert_manager *alerts, enum condition condition)
{
    if (!alerts_is_active(alerts, condition))
        return;
    /* What it hid and is over as well ends with it, so that one event does not sound twice. */
    for (condition_set rest = alerts->active & CONDITIONS[condition].hides; rest; rest &= rest - 1) {
        struct alert_slot *slot = &alerts->slots[__builtin_ctz(rest)];
        if (slot->fading && slot->alert.hidden)
            end_alert(alerts, &slot->alert);
    }
    end_alert(alerts, &alerts->slots[condition].alert);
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
    announce(alerts, alert, ALERT_UPDATED);
}

static void escalate(struct alert_manager *alerts, struct alert_slot *slot, enum priority priority)
{
    slot->alert.priority = priority;
    slot->alert.acknowledged_s = NAN;
    slot->alert.hidden = is_implied(alerts, &slot->alert);
    slot->waiting_since_s = alerts->now_s;
    announce(alerts, &slot->alert, ALERT_ESCALATED);
    update_hiding(alerts);
}

void alerts_raise_priority(struct alert_manager *alerts, struct alert_cause cause, const char *reason)
{
    struct alert_slot *slot = &alerts->slots[cause.condition];
    if (!alerts_is_active(alerts, cause.condition) || slot->alert.priority >= cause.at_least)
        return;
    set_words(&slot->alert, cause, reason);
    escalate(alerts, slot, cause.at_least);
}

/* A physiological alert's priority says how ill the patient is, which waiting does not change. */
static enum priority escalated_priority(const struct alert *alert, bool unwatched)
{
    if (CONDITIONS[alert->condition].class != CLASS_TECHNICAL)
        return alert->priority;
    bool blinds = alert->condition >= CONDITION_ECG_LOST && alert->condition <= CONDITION_PPG_OFF;
    enum priority highest = blinds && unwatched ? PRIORITY_HIGH : PRIORITY_MEDIUM;
    return alert->priority < highest ? alert->priority + 1 : alert->priority;
}

void alerts_escalate(struct alert_manager *alerts, bool unwatched)
{
    for (condition_set rest = alerts->open; rest; rest &= rest - 1) {
        struct alert_slot *slot = &alerts->slots[__builtin_ctz(rest)];
        struct alert *alert = &slot->alert;
        if (alerts->now_s - slot->waiting_since_s < alerts->limits->value[LIMIT_ESCALATE_AFTER_S] || alert->hidden ||
            !isnan(alert->acknowledged_s))
            continue;
        enum priority priority = escalated_priority(alert, unwatched);
        if (priority == PRIORITY_LOW || (priority == alert->priority && alert->escalation >= MOST_ESCALATIONS))
            continue;
        alert->escalation++;
        escalate(alerts, slot, priority);
    }
}

static void answer(struct alert_manager *alerts, struct alert *alert, const char *by)
{
    if (!isnan(alert->acknowledged_s))
        return;
    alert->acknowledged_s = alerts->now_s;
    text_copy(alert->acknowledged_by, sizeof alert->acknowledged_by, by ? by : "");
    announce(alerts, alert, ALERT_ACKNOWLEDGED);
}

bool alerts_acknowledge(struct alert_manager *alerts, int64_t id, const char *by)
{
    for (condition_set rest = alerts->open; rest; rest &= rest - 1) {
        struct alert *alert = &alerts->slots[__builtin_ctz(rest)].alert;
        if (alert->id == id) {
            answer(alerts, alert, by);
            return true;
        }
    }
    return false;
}

void alerts_close(struct alert_manager *alerts, const char *by)
{
    /* Mildest first, so that none comes out of hiding for a moment. */
    for (int condition = CONDITION_COUNT - 1; condition >= 0; condition--) {
        if (condition_is_fault(condition) || !(alerts->open & CONDITION_BIT(condition)))
            continue;
        answer(alerts, &alerts->slots[condition].alert, by);
        alerts_clear(alerts, condition);
    }
    alerts->pending = 0;
}

void alerts_restore(struct alert_manager *alerts, const struct alert *alert)
{
    if (!alert_is_open(alert))
        return;
    double now_s = alerts->now_s;
    alerts->slots[alert->condition] = (struct alert_slot){.alert = *alert,
                                                          .evaluated_s = now_s,
                                                          .absent_since_s = now_s,
                                                          .reported_severity = -INFINITY,
                                                          .waiting_since_s = now_s};
    file(alerts, alert);
}
