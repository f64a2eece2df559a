/* Notices a wave that repeats its last sample, or its last packet of samples, exactly. Without a counter or a time
 * stamp, that is the only sign of a frozen device. */
#pragma once

#include "device/protocol.h"

/* Zero it to begin, and set `packet_samples` as in struct protocol. */
struct stuck_wave {
    int packet_samples;
    int position;
    float packet[PROTOCOL_MAX_PACKET_SAMPLES];
    uint64_t repeats;      /* samples in a row that equal the one a packet earlier */
    float lowest, highest; /* of those */
};

void stuck_wave_add(struct stuck_wave *wave, float count);
/* Whether it has repeated itself for longer than a patient's wave could. */
bool stuck_wave_is_stuck(const struct stuck_wave *wave, double rate_hz);
