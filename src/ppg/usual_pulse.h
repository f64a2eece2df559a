/* The patient's usual pulse and interval, and how regular the rhythm has been. It outlasts a gap, since the patient
 * does not change when the probe slips. All zeros to start. */
#pragma once

#include "ppg/pulse_buffer.h"
#include "ppg/running_mean.h"

/* Pulses count by their quality and by how steady their intervals are, so premature beats hardly enter. */
struct usual_pulse {
    struct running_mean interval_s;
    struct running_mean lasting_interval_s; /* remembers the rate from before a run of bigeminy */
    struct running_mean rise, slope, lift, width, bend;
    struct running_mean shape[SHAPE_POINTS];
    struct running_mean decay[DECAY_POINTS];
    struct running_mean recent_irregularity, lasting_irregularity, steady_share, doubled_share; /* 0 to 1 */
    int doubled_pulses; /* since the last steady interval of another length */
};

/* Call it once for each graded pulse, in order. */
void usual_pulse_add(struct usual_pulse *usual, const struct pulse_buffer *buffer, int64_t i);

/* How unlike the interval that ends at pulse `i` is to those before, as a contrast. Bigeminy repeats every second
 * interval and trigeminy every third, so they score low. Fibrillation never repeats. */
float interval_irregularity(const struct pulse_buffer *buffer, int64_t i);
