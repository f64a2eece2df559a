/* One alert, and its form in events. Times are on the bed's clock. */
#pragma once

#include "alarm/condition.h"
#include "base/json.h"
#include "base/signal.h"

#include <jansson.h>

enum alert_change { ALERT_RAISED, ALERT_CLEARED, ALERT_ACKNOWLEDGED, ALERT_ESCALATED, ALERT_UPDATED };
enum { ALERT_REASON_CAPACITY = 256, ALERT_USER_CAPACITY = 132 };

struct alert {
    int64_t id;
    int64_t replaced_by; /* the later episode that took over its latch, or 0 */
    enum condition condition;
    const char *title; /* one of its condition's */
    enum source source;
    enum priority priority;
    int escalation;
    bool hidden;
    bool ended_hidden; /* then the graver alert's latch stands for both */
    double onset_s;
    double raised_s;
    double cleared_s;      /* NAN while it lasts */
    double acknowledged_s; /* NAN while unanswered */
    char acknowledged_by[ALERT_USER_CAPACITY];
    char reason[ALERT_REASON_CAPACITY];
};

/* Its condition lasts, or it is latched and unanswered. */
bool alert_is_open(const struct alert *alert);

/* Writes every member but "type" and "t". */
void alert_write(const struct alert *alert, enum alert_change change, double clock_offset_s, struct json_writer *w);
/* False if the event is no alert that this release knows. */
bool alert_read(struct alert *alert, const json_t *event, double clock_offset_s);
