/* The life cycle of one patient's alerts: delay, hysteresis, hiding, notices, latching, answers, escalation and
 * reminders. It knows nothing of signals. Each condition has at most one open alert. */
#pragma once

#include "alarm/episode.h"

/* What the signals say of a condition now. Losing a signal never clears an alert. NEAR is absent, but so close
 * to the limit that it may soon be back; an alert then stays for `pattern_hold_s`. */
enum presence { ABSENT, PRESENT, UNKNOWN, NEAR };

struct alert_sink {
    void *context;
    void (*alert)(void *context, const struct alert *alert);
    int64_t (*next_id)(void *context);
};

struct alert_manager {
    struct alert_sink sink;
    const struct alarm_limits *limits;
    double now_s;
    int64_t encounter; /* the owner of the alerts that are raised from now on */
    /* While nobody is known to be in the bed, an alert about the patient would have no owner. It is held back, and
     * `patient_alert_due` says that somebody has come. */
    bool patient_absent, patient_alert_due;
    enum notice notices[CONDITION_COUNT];
    /* Apart from the slots, since every condition is looked at four times a second. */
    struct {
        bool pending; /* present, and waiting out its delay */
        bool active;  /* raised and not cleared */
        bool open;
    } state[CONDITION_COUNT];
    struct alert_slot {
        struct alert alert;
        struct alert_episode episode;
        bool fading;         /* active, but absent and only waiting out its hold */
        bool limit_moved;    /* since the condition was last present */
        bool comes_and_goes; /* its value was back beyond its limit so soon that it is treated as NEAR */
        double limit;        /* 0 for a condition without one */
        double pending_since_s;
        double present_for_s;
        double evaluated_s;
        double absent_since_s, far_since_s; /* the latter is also not NEAR */
        double waiting_since_s;             /* for an answer */
        /* The rule's value, larger for worse: now, in the alert's reason, and when it was answered. NAN if unknown. */
        double severity, reported_severity, answered_severity;
    } slots[CONDITION_COUNT];
};

/* The limits are borrowed. */
void alerts_init(struct alert_manager *alerts, const struct alarm_limits *limits, const struct alert_sink *sink,
                 double now_s);

static inline bool alerts_is_active(const struct alert_manager *alerts, enum condition condition)
{
    return alerts->state[condition].active;
}

static inline bool alerts_is_pending(const struct alert_manager *alerts, enum condition condition)
{
    return alerts->state[condition].pending;
}

/* NULL unless the condition has an open alert. */
static inline const struct alert *alerts_open(const struct alert_manager *alerts, enum condition condition)
{
    return alerts->state[condition].open ? &alerts->slots[condition].alert : NULL;
}

/* A lethal alert that rests on this source is active. */
bool alerts_any_lethal(const struct alert_manager *alerts, enum source source);

/* When a condition that waits out its delay was first present; else now. */
static inline double alerts_present_since_s(const struct alert_manager *alerts, enum condition condition)
{
    return alerts_is_pending(alerts, condition) ? alerts->slots[condition].pending_since_s : alerts->now_s;
}

/* For the rules: */

bool alerts_update_timers(struct alert_manager *alerts, enum condition condition, enum presence presence,
                          double delay_s);

/* Call it for each condition at each moment. Clears the alert when it is time, and returns true when the condition
 * has been present for `delay_s` and the caller must raise it. */
static inline bool alerts_debounce(struct alert_manager *alerts, enum condition condition, enum presence presence,
                                   double delay_s)
{
    return (presence == PRESENT || alerts_is_pending(alerts, condition) || alerts_is_active(alerts, condition)) &&
           alerts_update_timers(alerts, condition, presence, delay_s);
}

/* For a condition with a limit. When staff move that, they want to hear of the next crossing. */
static inline void alerts_follow_limit(struct alert_manager *alerts, enum condition condition, double limit)
{
    struct alert_slot *slot = &alerts->slots[condition];
    if (slot->limit == limit)
        return;
    if (slot->limit != 0) {
        slot->limit_moved = true;
        slot->episode.announced = false;
    }
    slot->limit = limit;
}

struct alert_cause {
    enum condition condition;
    enum source source;
    double onset_s;         /* NAN for when the condition was first present */
    enum priority at_least; /* where circumstances make it graver than its usual priority */
    const char *title;      /* NULL for the source's own */
    bool uncertain;         /* the evidence is too weak for more than medium priority */
    bool always_news;       /* it is no repeat, whatever sounded before under the same kind */
    enum silence silence;
};
void alerts_raise(struct alert_manager *alerts, struct alert_cause cause, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Raises the alert. If it is active, it gets the new reason once `severity` has grown by `step`, and sounds again if
 * that is clearly worse than when it was answered. */
void alerts_raise_or_update(struct alert_manager *alerts, struct alert_cause cause, double severity, double step,
                            const char *format, ...) __attribute__((format(printf, 5, 6)));
void alerts_clear(struct alert_manager *alerts, enum condition condition);
/* A new reason for an active alert. */
void alerts_reword(struct alert_manager *alerts, enum condition condition, const char *reason);
/* An active alert has become graver, and needs a new answer. */
void alerts_raise_priority(struct alert_manager *alerts, struct alert_cause cause, const char *reason);
/* An active alert that was raised with a silence must now sound. */
void alerts_end_silence(struct alert_manager *alerts, struct alert_cause cause, const char *reason);

/* For the owner: */

/* As in struct alarm_limits. They hold for the open alerts too. */
void alerts_set_notices(struct alert_manager *alerts, const enum notice notices[CONDITION_COUNT]);

/* Escalates the unanswered alerts, and reminds of the answered ones that last. `unwatched` is as for alert_escalate. */
void alerts_escalate_and_remind(struct alert_manager *alerts, bool unwatched);
/* False if no such alert is open. */
bool alerts_acknowledge(struct alert_manager *alerts, int64_t id, const char *user);
/* The bed can no longer evaluate the condition. */
void alerts_interrupt(struct alert_manager *alerts, enum condition condition, const struct closure *closure);
/* Hands over an open alert, without an event. If its condition goes on, the rules raise a new one without delay.
 * Take the mildest first, so that none comes out of hiding for a moment. */
struct alert alerts_take(struct alert_manager *alerts, enum condition condition);
/* Takes over an open alert, without an event, and gives it the notice that holds now. Its condition must have none. */
void alerts_restore(struct alert_manager *alerts, const struct alert *alert);
/* Every delay starts again. */
void alerts_reset_delays(struct alert_manager *alerts);
