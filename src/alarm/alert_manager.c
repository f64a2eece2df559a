#include "alarm/alert_manager.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A condition that flickers is still there: its delay only pauses through a lapse shorter than this. */
static const double LAPSE_S = 3;
/* Likewise while it cannot be evaluated, since a sick patient's signal comes and goes. */
static const double UNKNOWN_LAPSE_S = 15;
/* A condition that returns to its active alert is counted again if it was away this long. */
static const double COUNTED_APART_S = 10;

void alerts_init(struct alert_manager *alerts, const struct alarm_limits *limits, const struct alert_sink *sink,
                 double now_s)
{
    *alerts = (struct alert_manager){.sink = *sink, .limits = limits, .now_s = now_s};
    alerts_set_notices(alerts, limits->notice);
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

static enum notice notice_of(const struct alert_manager *alerts, const struct alert *alert)
{
    if (alert->priority == PRIORITY_HIGH)
        return NOTICE_SOUND;
    return notice_quieter(alerts->notices[alert->condition], alert->silence ? NOTICE_SHOW : NOTICE_SOUND);
}

/* Staff know of a condition while its alert sounds, and while a graver one sounds in its place. */
static void note_what_staff_know(struct alert_manager *alerts, struct alert_slot *slot)
{
    struct alert *alert = &slot->alert;
    if (alert_needs_answer(alert) && isnan(alert->sounded_after_s))
        alert->sounded_after_s = alerts->now_s - alert->raised_s;
    if (alert_needs_answer(alert) || (alert->hidden && alerts->notices[alert->condition] == NOTICE_SOUND))
        episode_note_announcement(&slot->episode, slot->severity);
}

static void emit(struct alert_manager *alerts, struct alert *alert)
{
    note_what_staff_know(alerts, &alerts->slots[alert->condition]);
    update_state(alerts, alert);
    alerts->sink.alert(alerts->sink.context, alert);
}

static void emit_update(struct alert_manager *alerts, struct alert *alert)
{
    alert->change = ALERT_UPDATED;
    emit(alerts, alert);
}

/* An alert of lower priority or with a quieter notice hides nothing, since that would soften the sound. One whose value
 * is back inside its limit hides only what ended with it. */
static bool is_implied(const struct alert_manager *alerts, const struct alert *alert)
{
    bool ended_hidden = alert->hidden && alerts->slots[alert->condition].fading;
    for (enum condition condition = 0; condition < alert->condition; condition++) {
        const struct alert *graver = &alerts->slots[condition].alert;
        if (alerts_is_active(alerts, condition) && condition_hides(condition, alert->condition) &&
            graver->priority >= alert->priority && graver->notice <= alert->notice && (!graver->lapsed || ended_hidden))
            return true;
    }
    return false;
}

/* What comes out from under a graver alert is no news, so it comes out silent. */
static void set_hidden(const struct alert_manager *alerts, struct alert *alert)
{
    alert->notice = notice_of(alerts, alert);
    alert->hidden = is_implied(alerts, alert);
    if (alert->hidden && alert->notice == NOTICE_SOUND && episode_may_silence(alert->condition)) {
        alert->silence = SILENCE_KNOWN;
        alert->notice = notice_of(alerts, alert);
    }
}

static void update_hiding(struct alert_manager *alerts)
{
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        struct alert_slot *slot = &alerts->slots[condition];
        if (!alerts_open(alerts, condition) || slot->alert.hidden == is_implied(alerts, &slot->alert))
            continue;
        set_hidden(alerts, &slot->alert);
        slot->waiting_since_s = alerts->now_s;
        emit_update(alerts, &slot->alert);
    }
}

static void note_presence(struct alert_manager *alerts, struct alert_slot *slot)
{
    double away_s = slot->evaluated_s - slot->absent_since_s;
    slot->absent_since_s = slot->far_since_s = alerts->now_s;
    slot->limit_moved = false;
    if (slot->alert.silence)
        slot->episode.silent_for_s += alerts->now_s - slot->evaluated_s;
    if (away_s <= 0 && !slot->alert.lapsed)
        return;
    if (away_s >= COUNTED_APART_S || slot->alert.lapsed) {
        slot->alert.count++;
        slot->alert.lapsed = false;
        slot->reported_severity = -INFINITY; /* so that its reason gives the new value */
        emit_update(alerts, &slot->alert);
    }
    update_hiding(alerts);
}

static void emit_lapse(struct alert_manager *alerts, struct alert *alert)
{
    alert->lapsed = true;
    emit_update(alerts, alert);
    update_hiding(alerts);
}

static void debounce_active(struct alert_manager *alerts, enum condition condition, enum presence presence)
{
    struct alert_slot *slot = &alerts->slots[condition];
    double long_hold_s = alerts->limits->value[LIMIT_PATTERN_HOLD_S], hold_s = CONDITIONS[condition].clear_after_s;
    if (hold_s == HOLD_AS_PATTERN)
        hold_s = long_hold_s;
    slot->fading = presence == ABSENT || presence == NEAR;
    if (presence == PRESENT) {
        note_presence(alerts, slot);
        return;
    }
    if (presence == UNKNOWN) {
        slot->absent_since_s += alerts->now_s - slot->evaluated_s;
        slot->far_since_s += alerts->now_s - slot->evaluated_s;
        return;
    }
    if ((presence == NEAR || slot->comes_and_goes) && !slot->limit_moved)
        slot->far_since_s = alerts->now_s;
    double absent_s = alerts->now_s - slot->absent_since_s;
    if (alerts->now_s - slot->far_since_s >= hold_s || absent_s >= fmax(hold_s, long_hold_s))
        alerts_clear(alerts, condition);
    else if (!slot->alert.lapsed && absent_s >= hold_s + COUNTED_APART_S)
        emit_lapse(alerts, &slot->alert);
}

static bool debounce_pending(struct alert_manager *alerts, enum condition condition, enum presence presence,
                             double delay_s)
{
    struct alert_slot *slot = &alerts->slots[condition];
    if (presence != PRESENT) {
        if (alerts->now_s - slot->absent_since_s >= (presence == UNKNOWN ? UNKNOWN_LAPSE_S : LAPSE_S))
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
    if (latched) { /* The new alert carries on the wait for an answer. */
        alert->priority = earlier.priority;
        alert->escalation = earlier.escalation;
    } else {
        slot->waiting_since_s = alerts->now_s;
    }
    episode_add_alert(&slot->episode, alert, &earlier, alerts->limits);
    slot->comes_and_goes = slot->limit && alert->count > 1 &&
                           alerts->now_s - earlier.cleared_s < alerts->limits->value[LIMIT_PATTERN_HOLD_S];
    bool known = slot->episode.announced && !cause.always_news && episode_may_silence(cause.condition) &&
                 alert->priority <= earlier.priority &&
                 !episode_reminder(&slot->episode, cause.condition, severity, alerts->limits);
    alert->silence = alert->priority == PRIORITY_HIGH ? SILENCE_NONE : known ? SILENCE_KNOWN : cause.silence;
    alert->sounded_after_s = NAN;
    set_hidden(alerts, alert);
    slot->absent_since_s = slot->far_since_s = slot->evaluated_s = alerts->now_s;
    slot->severity = slot->reported_severity = severity;
    slot->fading = slot->limit_moved = alerts->state[cause.condition].pending = false;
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
    alert->silence = SILENCE_NONE;
    set_hidden(alerts, alert);
    slot->waiting_since_s = alerts->now_s;
    emit(alerts, alert);
    update_hiding(alerts);
}

static enum reminder reminder_of_repeat(const struct alert_manager *alerts, const struct alert_slot *slot)
{
    const struct alert *alert = &slot->alert;
    if (alert->silence != SILENCE_KNOWN || alert->hidden || alerts->notices[alert->condition] != NOTICE_SOUND)
        return REMINDER_NONE;
    return episode_reminder(&slot->episode, alert->condition, slot->severity, alerts->limits);
}

static bool is_worse_than_known(const struct alert_manager *alerts, struct alert_slot *slot)
{
    float worse_by = CONDITIONS[slot->alert.condition].worse_by;
    /* After a restart, the first value stands for what staff knew. */
    if (isnan(slot->answered_severity))
        slot->answered_severity = slot->severity;
    if (isnan(slot->episode.known_severity))
        slot->episode.known_severity = slot->severity;
    if (!alert_is_answered(&slot->alert))
        return reminder_of_repeat(alerts, slot) == REMINDER_WORSE;
    return worse_by > 0 && slot->severity >= slot->answered_severity + worse_by;
}

void alerts_raise_or_update(struct alert_manager *alerts, struct alert_cause cause, double severity, double step,
                            const char *format, ...)
{
    struct alert_slot *slot = &alerts->slots[cause.condition];
    bool active = alerts_is_active(alerts, cause.condition);
    slot->severity = severity;
    if (active)
        note_what_staff_know(alerts, slot);
    bool worse = active && is_worse_than_known(alerts, slot);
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

void alerts_end_silence(struct alert_manager *alerts, struct alert_cause cause, const char *reason)
{
    struct alert_slot *slot = &alerts->slots[cause.condition];
    set_words(&slot->alert, cause, reason);
    ask_for_new_answer(alerts, slot, cause.always_news ? REMINDER_WORSE : REMINDER_LASTING);
}

void alerts_set_notices(struct alert_manager *alerts, const enum notice notices[CONDITION_COUNT])
{
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        struct alert_slot *slot = &alerts->slots[condition];
        enum notice notice = condition_always_sounds(condition) ? NOTICE_SOUND : notices[condition_of_kind(condition)];
        if (notice == alerts->notices[condition])
            continue;
        alerts->notices[condition] = notice;
        slot->episode.announced = false; /* whoever turns a kind up again wants to hear it */
        if (!alerts_open(alerts, condition))
            continue;
        slot->alert.silence = SILENCE_NONE;
        slot->waiting_since_s = alerts->now_s;
        set_hidden(alerts, &slot->alert);
        emit_update(alerts, &slot->alert);
    }
    update_hiding(alerts);
}

static bool reminder_is_due(const struct alert_manager *alerts, const struct alert_slot *slot)
{
    const struct alert *alert = &slot->alert;
    if (!alert_is_answered(alert))
        return !slot->fading && reminder_of_repeat(alerts, slot) == REMINDER_LASTING;
    bool high = alert->priority == PRIORITY_HIGH;
    bool reminds = high || (alert->priority == PRIORITY_MEDIUM && CONDITIONS[alert->condition].reminds);
    return reminds && alerts->notices[alert->condition] == NOTICE_SOUND && !alert->hidden && !slot->fading &&
           alerts->now_s - alert->acknowledged_s >=
               alerts->limits->value[high ? LIMIT_REMIND_HIGH_AFTER_S : LIMIT_REMIND_MEDIUM_AFTER_S];
}

static void escalate_or_remind(struct alert_manager *alerts, struct alert_slot *slot, bool unwatched)
{
    if (reminder_is_due(alerts, slot))
        ask_for_new_answer(alerts, slot, REMINDER_LASTING);
    else if (alerts->now_s - slot->waiting_since_s >= alerts->limits->value[LIMIT_ESCALATE_AFTER_S] &&
             slot->alert.silence != SILENCE_KNOWN && alert_escalate(&slot->alert, unwatched))
        ask_for_new_answer(alerts, slot, slot->alert.reminder);
}

void alerts_escalate_and_remind(struct alert_manager *alerts, bool unwatched)
{
#pragma GCC unroll 32
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        if (alerts_open(alerts, condition))
            escalate_or_remind(alerts, &alerts->slots[condition], unwatched);
}

bool alerts_acknowledge(struct alert_manager *alerts, int64_t id, const char *user)
{
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        struct alert_slot *slot = &alerts->slots[condition];
        if (!alerts_open(alerts, condition) || slot->alert.id != id)
            continue;
        if (alert_acknowledge(&slot->alert, user, alerts->now_s)) {
            slot->answered_severity = slot->severity;
            slot->episode.answered = true;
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
    alerts->slots[alert->condition] = (struct alert_slot){
        .alert = *alert,
        .evaluated_s = now_s,
        .episode = {alert->silence || alert->notice == NOTICE_SOUND, alert_is_answered(alert), .known_severity = NAN},
        .absent_since_s = now_s,
        .far_since_s = now_s,
        .waiting_since_s = now_s,
        .severity = NAN,
        .reported_severity = NAN,
        .answered_severity = NAN};
    alerts->slots[alert->condition].alert.notice = notice_of(alerts, alert);
    alerts->state[alert->condition].pending = false;
    update_state(alerts, alert);
}

void alerts_reset_delays(struct alert_manager *alerts)
{
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        alerts->state[condition].pending = false;
}
