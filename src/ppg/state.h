/* What the signal is good for just now: the status that the alarms stand on. */
#pragma once

#include "ppg/ppg.h"
#include "ppg/train.h"

struct state {
    struct ppg_status status;
    float usual_rise;  /* of good pulses, in counts; 0 before the first */
    unsigned readable; /* a bit for each recent pulse, the newest lowest */
    bool noisy;
    double silent_since_s; /* the newest pulse, or the start of the stretch */
};

void state_init(struct state *state, double now_s);
void state_start_stretch(struct state *state, double now_s);
/* Takes in a graded pulse. False if it is only a ripple where the pulses have stopped. */
bool state_add_pulse(struct state *state, const struct pulse *pulse);
/* `waiting_rise` is the tallest upstroke that has yet to be judged or graded. */
void state_update(struct state *state, double now_s, bool has_samples, float waiting_rise);
