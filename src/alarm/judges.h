/* The families of conditions, one to a file. Private to src/alarm. */
#pragma once

#include "alarm/monitor.h"

#include <math.h>

void judge_arrest(struct monitor *monitor);
void judge_vt(struct monitor *monitor);
void judge_pulse(struct monitor *monitor);
void judge_rate(struct monitor *monitor);
void judge_ectopy(struct monitor *monitor);
void judge_oxygen(struct monitor *monitor);
void judge_dialysis(struct monitor *monitor);
void judge_equipment(struct monitor *monitor);

/* No source is on the patient. */
bool monitor_is_unwatched(const struct monitor *monitor);

static inline double limit(const struct monitor *monitor, enum limit which)
{
    return monitor->limits.value[which];
}

static inline enum presence presence_of(bool present, bool knowable)
{
    return present ? PRESENT : knowable ? ABSENT : UNKNOWN;
}

static inline struct alert_cause cause(enum condition condition, enum source source, double onset_s)
{
    return (struct alert_cause){condition, source, onset_s, PRIORITY_LOW};
}
