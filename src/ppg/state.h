/* What the signal is good for just now: the status that the alarms stand on. */
#pragma once

#include "ppg/finder.h"
#include "ppg/ppg.h"

struct state {
    struct ppg_status status;
    float usual_slope;     /* of good pulses; 0 before the first */
    unsigned readable;     /* a bit for each recent pulse, the newest lowest */
    float last_quality[2]; /* of the newest pulse and the one before */
    bool noisy;
    double silent_since_s; /* the newest pulse, or when the samples came back */
    double ripple_s;       /* the newest pulse that turned out to be a ripple */
};

void state_init(struct state *state, double now_s);
/* Samples come again after a long gap. */
void state_restart(struct state *state, double now_s);
/* Takes in a graded pulse. False if it is only a ripple where the pulses have stopped. */
bool state_add_pulse(struct state *state, const struct pulse *pulse);
/* `finder` is NULL while samples are missing. `ungraded` says that a pulse waits for its quality. */
void state_update(struct state *state, double now_s, const struct finder *finder, bool ungraded);
