/* One alert and the steps of its life. Each step sets `change`, and the caller then emits the alert. */
#pragma once

#include "alarm/condition.h"
#include "base/signal.h"

#include <math.h>
#include <stdint.h>

enum { ALERT_KIND_CAPACITY = 32, ALERT_TITLE_CAPACITY = 64, ALERT_REASON_CAPACITY = 256, USER_CAPACITY = 132 };

enum alert_change { ALERT_RAISED, ALERT_CLEARED, ALERT_ACKNOWLEDGED, ALERT_ESCALATED, ALERT_UPDATED };

/* What ended an alert, other than recovery or an answer. */
enum close_cause {
    CLOSED_NOT,
    CLOSED_BY_DISCHARGE,
    CLOSED_BY_STANDBY,
    CLOSED_BY_ADMIT,
    CLOSED_BY_MOVE,
    CLOSED_BY_NEW_PATIENT,
    CLOSED_BY_SOURCE_REMOVAL,
    CLOSED_BY_BED_REMOVAL,
    CLOSED_BY_RESTART,
    CLOSED_BY_CRASH, /* its node has forgotten it, and only a central station still has it */
};

/* Why an alert that staff know of sounds again. */
enum reminder { REMINDER_NONE, REMINDER_LASTING, REMINDER_WORSE };

/* Why an alert is silent although its kind is set to sound. */
enum silence {
    SILENCE_NONE,
    SILENCE_KNOWN, /* it is a repeat, or has come out from under a graver alert */
    SILENCE_CUFF,
    SILENCE_OTHER_SIGNAL, /* that watches the patient meanwhile */
};

struct alert {
    int64_t id;
    int64_t encounter;   /* in which it was raised; 0 for the station's own */
    int64_t replaced_by; /* the later alert that took over its latch, or 0 */
    int64_t episode;     /* the first alert of its episode */
    int count;           /* how often the condition has come in the episode so far */
    enum alert_change change;
    enum condition condition; /* CONDITION_COUNT for a kind that only a later release knows */
    enum alert_class class;
    enum priority priority;
    enum source source;
    bool has_source;
    bool open;             /* its condition lasts, or it is latched and unanswered */
    bool hidden;           /* a graver alert implies it */
    bool lapsed;           /* its value is back inside its limit, and it stays only since that may not last */
    bool previous_patient; /* its patient is no longer the one in the bed */
    int escalation;
    enum reminder reminder;
    enum notice notice;
    enum silence silence;
    double sounded_after_s;  /* from being raised to its first sound; NAN if there was none */
    double answered_after_s; /* from that sound to the first answer; NAN if there was none */
    double onset_s;
    double raised_s;
    double cleared_s;      /* NAN while it lasts */
    double acknowledged_s; /* NAN while unanswered */
    char acknowledged_by[USER_CAPACITY];
    struct {
        enum close_cause cause;
        double t_s;
        char user[USER_CAPACITY]; /* empty if nobody did it */
    } closed_by;
    char kind[ALERT_KIND_CAPACITY];
    char title[ALERT_TITLE_CAPACITY];
    char reason[ALERT_REASON_CAPACITY];
};

/* An event that ends alerts. */
struct closure {
    enum close_cause cause;
    const char *user; /* NULL if nobody did it */
    double t_s;
};

/* At its condition's usual priority. The caller gives it its title, reason and source. */
struct alert alert_raise(enum condition condition, int64_t id, int64_t encounter, double now_s);
/* Its condition is over. A high-priority alert stays open until it is answered, unless a graver one stands for it. */
void alert_clear(struct alert *alert, double now_s);
/* False if it has been answered already. */
bool alert_acknowledge(struct alert *alert, const char *user, double now_s);
/* It can no longer be followed. An alert about the patient latches as if it had cleared; a technical one closes. */
void alert_interrupt(struct alert *alert, const struct closure *closure);
/* Takes it off the screen without an answer. */
void alert_close(struct alert *alert, const struct closure *closure);
/* It has waited too long for an answer. False if it is not one that escalates, or has escalated often enough.
 * `unwatched` says that no signal is left, so that a technical alert may climb to high priority. */
bool alert_escalate(struct alert *alert, bool unwatched);
void alert_shift_times(struct alert *alert, double shift_s);

static inline bool alert_is_active(const struct alert *alert)
{
    return alert->open && isnan(alert->cleared_s);
}

static inline bool alert_is_answered(const struct alert *alert)
{
    return !isnan(alert->acknowledged_s);
}

/* It sounds wherever the sound is not paused. */
static inline bool alert_needs_answer(const struct alert *alert)
{
    return alert->open && !alert->hidden && alert->notice == NOTICE_SOUND && !alert_is_answered(alert);
}
