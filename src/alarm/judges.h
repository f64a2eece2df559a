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

/* A verdict may wait for more evidence until 7 s after the onset, which leaves a margin to the 10 s allowed. */
static inline bool monitor_may_wait(const struct monitor *monitor, double onset_s)
{
    return !monitor->ending && monitor_now_s(monitor) - onset_s < 7;
}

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
    return (struct alert_cause){condition, source, onset_s, PRIORITY_LOW, NULL};
}
