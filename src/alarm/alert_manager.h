/* The life cycle of one bed's alerts: delay, hysteresis, hiding, latching, acknowledgement and escalation.
 * It knows nothing of signals. Each condition has at most one open alert. */
#pragma once

#include "alarm/alert.h"
#include "alarm/limits.h"

/* What the signals say of a condition now. Only ABSENT clears an alert, so losing a signal never does. */
enum presence { ABSENT, PRESENT, UNKNOWN };

struct alert_sink {
    void *context;
    void (*alert)(void *context, const struct alert *alert, enum alert_change change);
    int64_t (*next_id)(void *context);
};

struct alert_manager {
    struct alert_sink sink;
    const struct alarm_limits *limits;
    double now_s;
    condition_set pending; /* present, and waiting out its delay */
    condition_set active;  /* raised and not cleared */
    condition_set open;
    struct alert_slot {
        struct alert alert;
        bool fading; /* active, but absent and only waiting out its hold */
        double pending_since_s;
        double present_for_s;
        double evaluated_s;
        double absent_since_s;
        double reported_severity;
        double waiting_since_s; /* for an answer */
    } slots[CONDITION_COUNT];
};

/* The limits are borrowed. */
void alerts_init(struct alert_manager *alerts, const struct alarm_limits *limits, const struct alert_sink *sink,
                 double now_s);

static inline bool alerts_is_active(const struct alert_manager *alerts, enum condition condition)
{
    return alerts->active & CONDITION_BIT(condition);
}

/* When a condition that waits out its delay was first present; else now. */
static inline double alerts_present_since_s(const struct alert_manager *alerts, enum condition condition)
{
    return alerts->pending & CONDITION_BIT(condition) ? alerts->slots[condition].pending_since_s : alerts->now_s;
}

bool alerts_update_timers(struct alert_manager *alerts, enum condition condition, enum presence presence,
                          double delay_s);

/* Call it for each condition at each moment. Clears the alert when it is time, and returns true when the condition
 * has been present for `delay_s` and the caller must raise it. */
static inline bool alerts_debounce(struct alert_manager *alerts, enum condition condition, enum presence presence,
                                   double delay_s)
{
    return (presence == PRESENT || ((alerts->pending | alerts->active) & CONDITION_BIT(condition))) &&
           alerts_update_timers(alerts, condition, presence, delay_s);
}

struct alert_cause {
    enum condition condition;
    enum source source;
    double onset_s;         /* NAN for when the condition was first judged present */
    enum priority at_least; /* where circumstances make it graver than its usual priority */
    const char *title;      /* NULL for the source's own */
};
void alerts_raise(struct alert_manager *alerts, struct alert_cause cause, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Raises the alert; or, if it is active, gives it these words when `severity` is a `step` above what it last told. */
void alerts_raise_or_update(struct alert_manager *alerts, struct alert_cause cause, double severity, double step,
                            const char *format, ...) __attribute__((format(printf, 5, 6)));
void alerts_clear(struct alert_manager *alerts, enum condition condition);
/* New words for an active alert. */
void alerts_reword(struct alert_manager *alerts, enum condition condition, const char *reason);
/* An active alert has become graver, and needs a new answer. */
void alerts_raise_priority(struct alert_manager *alerts, struct alert_cause cause, const char *reason);

/* Escalates the unanswered. `unwatched` says that no signal is left, so technical alerts may climb to high. */
void alerts_escalate(struct alert_manager *alerts, bool unwatched);
bool alerts_acknowledge(struct alert_manager *alerts, int64_t id, const char *by);
/* Ends and answers every alert but the station's faults. */
void alerts_close(struct alert_manager *alerts, const char *by);
/* Takes back an alert from before a restart, without an event. */
void alerts_restore(struct alert_manager *alerts, const struct alert *alert);
