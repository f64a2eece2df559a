#include "alarm/board.h"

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

void board_init(struct board *board, const struct alarm_limits *limits, const struct board_sink *sink, double now_s)
{
    *board = (struct board){.sink = *sink, .limits = limits, .now_s = now_s};
}

static void file(struct board *board, const struct alert *alert)
{
    condition_set bit = CONDITION_BIT(alert->condition);
    board->active = isnan(alert->cleared_s) ? board->active | bit : board->active & ~bit;
    board->open = alert_is_open(alert) ? board->open | bit : board->open & ~bit;
}

static void announce(struct board *board, const struct alert *alert, enum alert_change change)
{
    file(board, alert);
    board->sink.alert(board->sink.context, alert, change);
}

/* Never by an alert of lower priority, which would soften the sound. */
static bool is_implied(const struct board *board, const struct alert *alert)
{
    for (enum condition graver = 0; graver < alert->condition; graver++)
        if (board_is_active(board, graver) && (CONDITIONS[graver].hides & CONDITION_BIT(alert->condition)) &&
            board->slots[graver].alert.priority >= alert->priority)
            return true;
    return false;
}

static void update_hiding(struct board *board)
{
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        struct board_slot *slot = &board->slots[condition];
        if (!(board->open & CONDITION_BIT(condition)) || slot->alert.hidden == is_implied(board, &slot->alert))
            continue;
        slot->alert.hidden = !slot->alert.hidden;
        slot->waiting_since_s = board->now_s;
        announce(board, &slot->alert, ALERT_UPDATED);
    }
}

static void weigh_active(struct board *board, enum condition condition, enum presence presence)
{
    struct board_slot *slot = &board->slots[condition];
    double hold_s = CONDITIONS[condition].clear_after_s;
    if (hold_s == HOLD_AS_PATTERN)
        hold_s = board->limits->value[LIMIT_PATTERN_HOLD_S];
    slot->fading = presence == ABSENT;
    if (presence == PRESENT)
        slot->absent_since_s = board->now_s;
    else if (presence == UNKNOWN)
        slot->absent_since_s += board->now_s - slot->judged_s;
    else if (board->now_s - slot->absent_since_s >= hold_s)
        board_clear(board, condition);
}

static bool weigh_pending(struct board *board, enum condition condition, enum presence presence, double delay_s)
{
    struct board_slot *slot = &board->slots[condition];
    condition_set bit = CONDITION_BIT(condition);
    if (presence != PRESENT) {
        if (board->now_s - slot->absent_since_s >= (presence == ABSENT ? LAPSE_S : UNKNOWN_LAPSE_S))
            board->pending &= ~bit;
        return false;
    }
    if (board->pending & bit) {
        slot->present_for_s += board->now_s - slot->judged_s;
    } else {
        board->pending |= bit;
        slot->pending_since_s = board->now_s;
        slot->present_for_s = 0;
    }
    slot->absent_since_s = board->now_s;
    return slot->present_for_s >= delay_s;
}

bool board_weigh(struct board *board, enum condition condition, enum presence presence, double delay_s)
{
    bool due = false;
    if (board_is_active(board, condition))
        weigh_active(board, condition, presence);
    else
        due = weigh_pending(board, condition, presence, delay_s);
    board->slots[condition].judged_s = board->now_s;
    return due;
}

static void set_words(struct alert *alert, struct alert_cause cause, const char *reason)
{
    alert->source = cause.source;
    alert->title = cause.title ? cause.title : CONDITIONS[cause.condition].titles[cause.source];
    text_copy(alert->reason, sizeof alert->reason, reason);
}

static void raise_alert(struct board *board, struct alert_cause cause, const char *reason)
{
    struct board_slot *slot = &board->slots[cause.condition];
    condition_set bit = CONDITION_BIT(cause.condition);
    enum priority usual = CONDITIONS[cause.condition].priority;
    struct alert earlier = slot->alert;
    bool latched = board->open & bit;
    slot->alert = (struct alert){
        .id = board->sink.next_id(board->sink.context),
        .condition = cause.condition,
        .priority = cause.at_least > usual ? cause.at_least : usual,
        .onset_s = fmin(cause.onset_s, board_present_since_s(board, cause.condition)),
        .raised_s = board->now_s,
        .cleared_s = NAN,
        .acknowledged_s = NAN,
    };
    set_words(&slot->alert, cause, reason);
    if (latched) { /* The new episode carries on the wait for an answer. */
        slot->alert.priority = earlier.priority;
        slot->alert.escalation = earlier.escalation;
        earlier.replaced_by = slot->alert.id;
    } else {
        slot->waiting_since_s = board->now_s;
    }
    slot->alert.hidden = is_implied(board, &slot->alert);
    slot->absent_since_s = slot->judged_s = board->now_s;
    slot->fading = false;
    board->pending &= ~bit;
    announce(board, &slot->alert, ALERT_RAISED);
    if (latched)
        board->sink.alert(board->sink.context, &earlier, ALERT_UPDATED);
    update_hiding(board);
}

void board_raise(struct board *board, struct alert_cause cause, const char *format, ...)
{
    char reason[2 * ALERT_REASON_CAPACITY]; /* so that it is cut between characters, not here */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    raise_alert(board, cause, reason);
}

void board_tell(struct board *board, struct alert_cause cause, double severity, double step, const char *format, ...)
{
    struct board_slot *slot = &board->slots[cause.condition];
    bool active = board_is_active(board, cause.condition);
    if (active && severity < slot->told_severity + step)
        return;
    char reason[ALERT_REASON_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    slot->told_severity = severity;
    if (!active) {
        raise_alert(board, cause, reason);
        return;
    }
    set_words(&slot->alert, cause, reason);
    announce(board, &slot->alert, ALERT_UPDATED);
}

static void end_alert(struct board *board, struct alert *alert)
{
    alert->cleared_s = board->now_s;
    alert->ended_hidden = alert->hidden;
    announce(board, alert, ALERT_CLEARED);
}

void board_clear(struct board *board, enum condition condition)
{
    if (!board_is_active(board, condition))
        return;
    /* What it hid and is over as well ends with it, so that one event does not sound twice. */
    for (condition_set rest = board->active & CONDITIONS[condition].hides; rest; rest &= rest - 1) {
        struct board_slot *slot = &board->slots[__builtin_ctz(rest)];
        if (slot->fading && slot->alert.hidden)
            end_alert(board, &slot->alert);
    }
    end_alert(board, &board->slots[condition].alert);
    update_hiding(board);
}

void board_reword(struct board *board, enum condition condition, const char *reason)
{
    struct alert *alert = &board->slots[condition].alert;
    char words[ALERT_REASON_CAPACITY];
    text_copy(words, sizeof words, reason);
    if (!board_is_active(board, condition) || strcmp(alert->reason, words) == 0)
        return;
    text_copy(alert->reason, sizeof alert->reason, reason);
    announce(board, alert, ALERT_UPDATED);
}

static void escalate(struct board *board, struct board_slot *slot, enum priority priority)
{
    slot->alert.priority = priority;
    slot->alert.acknowledged_s = NAN;
    slot->alert.hidden = is_implied(board, &slot->alert);
    slot->waiting_since_s = board->now_s;
    announce(board, &slot->alert, ALERT_ESCALATED);
    update_hiding(board);
}

void board_lift(struct board *board, struct alert_cause cause, const char *reason)
{
    struct board_slot *slot = &board->slots[cause.condition];
    if (!board_is_active(board, cause.condition) || slot->alert.priority >= cause.at_least)
        return;
    set_words(&slot->alert, cause, reason);
    escalate(board, slot, cause.at_least);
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

void board_escalate(struct board *board, bool unwatched)
{
    for (condition_set rest = board->open; rest; rest &= rest - 1) {
        struct board_slot *slot = &board->slots[__builtin_ctz(rest)];
        struct alert *alert = &slot->alert;
        if (board->now_s - slot->waiting_since_s < board->limits->value[LIMIT_ESCALATE_AFTER_S] || alert->hidden ||
            !isnan(alert->acknowledged_s))
            continue;
        enum priority priority = escalated_priority(alert, unwatched);
        if (priority == PRIORITY_LOW || (priority == alert->priority && alert->escalation >= MOST_ESCALATIONS))
            continue;
        alert->escalation++;
        escalate(board, slot, priority);
    }
}

static void answer(struct board *board, struct alert *alert, const char *by)
{
    if (!isnan(alert->acknowledged_s))
        return;
    alert->acknowledged_s = board->now_s;
    text_copy(alert->acknowledged_by, sizeof alert->acknowledged_by, by ? by : "");
    announce(board, alert, ALERT_ACKNOWLEDGED);
}

bool board_acknowledge(struct board *board, int64_t id, const char *by)
{
    for (condition_set rest = board->open; rest; rest &= rest - 1) {
        struct alert *alert = &board->slots[__builtin_ctz(rest)].alert;
        if (alert->id == id) {
            answer(board, alert, by);
            return true;
        }
    }
    return false;
}

void board_close(struct board *board, const char *by)
{
    /* Mildest first, so that none comes out of hiding for a moment. */
    for (int condition = CONDITION_COUNT - 1; condition >= 0; condition--) {
        if (condition_is_fault(condition) || !(board->open & CONDITION_BIT(condition)))
            continue;
        answer(board, &board->slots[condition].alert, by);
        board_clear(board, condition);
    }
    board->pending = 0;
}

void board_restore(struct board *board, const struct alert *alert)
{
    if (!alert_is_open(alert))
        return;
    double now_s = board->now_s;
    board->slots[alert->condition] = (struct board_slot){.alert = *alert,
                                                         .judged_s = now_s,
                                                         .absent_since_s = now_s,
                                                         .told_severity = -INFINITY,
                                                         .waiting_since_s = now_s};
    file(board, alert);
}
