/* The families of conditions, one to a file. Private to src/alarm. */
#pragma once

#include "alarm/alarm_system.h"

#include <math.h>

void evaluate_arrest(struct alarm_system *alarms);
void evaluate_vt(struct alarm_system *alarms);
void evaluate_pulse(struct alarm_system *alarms);
void evaluate_rate(struct alarm_system *alarms);
void evaluate_ectopy(struct alarm_system *alarms);
void evaluate_oxygen(struct alarm_system *alarms);
void evaluate_dialysis(struct alarm_system *alarms);
void evaluate_equipment(struct alarm_system *alarms);

/* For the conditions that rest on VPBs. While the oximeter cannot tell those from atrial beats, the alert has the title
 * for that case, and `share` gets a sentence on how many are probably ventricular. Otherwise `share` is empty. */
enum { SHARE_WORDS_CAPACITY = 64 };
struct alert_cause vpb_cause(const struct alarm_system *alarms, enum condition condition, double onset_s,
                             char share[SHARE_WORDS_CAPACITY]);

/* No source is on the patient. */
bool alarms_is_unwatched(const struct alarm_system *alarms);

/* A decision may wait for more evidence until 7 s after the onset, which leaves a margin to the 10 s allowed. */
static inline bool alarms_may_wait(const struct alarm_system *alarms, double onset_s)
{
    return !alarms->ending && alarms_now_s(alarms) - onset_s < 7;
}

static inline double limit(const struct alarm_system *alarms, enum limit which)
{
    return alarms->limits.value[which];
}

static inline enum presence presence_of(bool present, bool knowable)
{
    return present ? PRESENT : knowable ? ABSENT : UNKNOWN;
}

static inline struct alert_cause cause(enum condition condition, enum source source, double onset_s)
{
    return (struct alert_cause){.condition = condition, .source = source, .onset_s = onset_s};
}
