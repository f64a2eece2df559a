/* What the signal is good for just now: the status that the alarms stand on. */
#pragma once

#include "ppg/finder.h"
#include "ppg/ppg.h"

struct status_tracker {
    struct ppg_status status;
    float usual_slope;     /* of good pulses; 0 before the first */
    unsigned readable;     /* a bit for each recent pulse, the newest lowest */
    float last_quality[2]; /* of the newest pulse and the one before */
    bool noisy;
    double silent_since_s; /* the newest pulse, or when the samples came back */
    double ripple_s;       /* the newest pulse that turned out to be a ripple */
};

void status_init(struct status_tracker *tracker, double now_s);
/* Samples come again after a long gap. */
void status_restart(struct status_tracker *tracker, double now_s);
/* For a new patient. A probe that is on stays so. */
void status_forget(struct status_tracker *tracker, double now_s);
/* Takes in a graded pulse. False if it is only a ripple where the pulses have stopped. */
bool status_add_pulse(struct status_tracker *tracker, const struct pulse *pulse);
/* `finder` is NULL while samples are missing. `ungraded` says that a pulse waits for its quality. */
void status_update(struct status_tracker *tracker, double now_s, const struct finder *finder, bool ungraded);
