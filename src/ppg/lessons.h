/* Pairs the ECG's beats with pulses that have already been labelled, and adds what they show to the taught clusters. */
#pragma once

#include "ppg/pulse_buffer.h"

/* All zeros to start. */
struct lessons {
    bool following;                 /* the ECG's last beat was readable and could be placed */
    double taught_s;                /* the newest pulse that has been learned from */
    enum beat_label labels[PLACES]; /* of the ECG's beats at the pulse after that one; 0 for none */
};

/* Takes the ECG's beats in order. `due_s` is when the beat's pulse was due. True if something was learned. */
bool lessons_add_beat(struct lessons *lessons, const struct pulse_buffer *buffer, double due_s, enum beat_label label,
                      bool after_gap, struct beat_clusters *taught);
